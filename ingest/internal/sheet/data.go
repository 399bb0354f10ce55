package sheet

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"lifespan/ingest/parsed"
)

// This file tells the rows of data from the other lines below a header.

// isData reports whether the current row is a sound row of data. It counts or reports any other that is not blank.
func (r *Reader) isData(line []byte) bool {
	row := &r.row
	if r.rowNames && len(row.cells) > 1 {
		row.cells = row.cells[1:]
	}
	if row.blank() {
		return false
	}
	afterBlank := r.lastFilled < r.Line-1
	r.lastFilled = r.Line
	if r.IsSection() && !remark.Match(row.cell(0)) {
		return true
	}
	if r.isAside(line, afterBlank) {
		return false
	}
	r.started = true
	switch {
	case r.remarkLine > 0:
		r.Errorf("expected no data below the remark on line %d; remove the remark, or describe it as a section",
			r.remarkLine)
		r.remarkLine = 0
	case len(row.cells) < r.width:
		r.Errorf("expected %d columns, found %d; if the file was cut short, download or save it again",
			r.width, len(row.cells))
	case r.Overlong || row.blankFrom(len(r.Header)):
		if r.lines.endsUnterminated() && r.cutInLastCell(line) {
			r.Errorf("the last row is shorter than those above it, so the file was cut short; download it again")
		}
	case r.options.Workbook:
		r.Notef("passed over the cells to the right of the table")
	default:
		r.Errorf("expected %d columns, found %d; put quotes round a cell that holds the separator",
			len(r.Header), len(row.cells))
	}
	r.lengths = [2]int{r.lengths[1], row.length()}
	return r.sound
}

// isAside reports whether the current row is known to hold no data, and counts it if so.
func (r *Reader) isAside(line []byte, afterBlank bool) bool {
	row := &r.row
	first := row.cell(0)
	sparse := len(row.cells) != len(r.Header) || len(row.cell(r.width-1)) == 0
	lacksYear := r.yearColumn > 0 && r.yearColumn < len(row.cells) && len(row.cell(r.yearColumn)) == 0
	switch {
	case len(row.cells) != len(r.Header) && bytes.HasPrefix(first, []byte("#")):
		r.LeaveOut("comments")
	case r.repeatsHeader(): // where two files were joined
		r.LeaveOut("repeated headers")
	case !r.started && !bytes.ContainsAny(line, "0123456789"):
		r.Notef("skipped this row under the header, as it has no numbers")
		r.LeaveOut("rows without numbers under the header")
	case sparse && r.isRemark(afterBlank):
		r.TakeAsRemark()
	case lacksYear && IsSum(string(first)):
		r.Notef("skipped this row of totals")
		r.LeaveOut("rows of totals without a year")
	default:
		return false
	}
	return true
}

// TakeAsRemark leaves out the current row as prose below the table. Any row of data after it is then an error.
func (r *Reader) TakeAsRemark() {
	r.Notef("skipped this remark below the table")
	r.LeaveOut("remarks below the table")
	r.remarkLine = r.Line
	if text := asProse(r.row.line); limiting.MatchString(text) {
		r.Report(parsed.Problem{Severity: parsed.Warning, Line: r.Line, Message: fmt.Sprintf(
			"this remark may limit the table, which is taken to be of everyone and of all causes: %.120q; "+
				"remove it if it does not", text)})
	}
}

// limiting matches a remark that may say that the table is of some people or causes only.
var limiting = regexp.MustCompile(`(?i)\bonly\b`)

// remark matches the usual starts of a remark.
var remark = regexp.MustCompile(`(?i)^(sources?|notes?|footnotes?|data from|copyright)\b|^[*©]`)

// isRemark reports whether the current row is prose. It is if it starts as remarks do, or if it is
// a cell or two of words that stand apart from the table. A row that was cut short does not stand apart.
func (r *Reader) isRemark(afterBlank bool) bool {
	row := &r.row
	if (len(row.cells) != len(r.Header) || row.blankFrom(1)) && remark.Match(row.cell(0)) {
		return true
	}
	standsApart := afterBlank || r.remarkLine > 0 || r.options.Workbook
	if !r.started || !standsApart {
		return false
	}
	var filled []string
	for i := range row.cells {
		if cell := row.cell(i); len(cell) > 0 {
			filled = append(filled, toUTF8(cell))
		}
	}
	return len(filled) <= 2 && !slices.ContainsFunc(filled, isAge) && !slices.ContainsFunc(filled, isNumber)
}

// repeatsHeader reports whether the current row starts and ends as the header does.
func (r *Reader) repeatsHeader() bool {
	last := r.width - 1
	return last < len(r.row.cells) && string(r.row.cell(last)) == r.Header[last] && string(r.row.cell(0)) == r.Header[0]
}

// cutInLastCell recognizes the unfinished last line of a file in fixed columns.
func (r *Reader) cutInLastCell(line []byte) bool {
	isLast := r.read >= len(r.head)
	fixedColumns := r.separator == ' ' && r.lengths[0] == r.lengths[1] && bytes.Contains(line, []byte("   "))
	return isLast && fixedColumns && r.row.length() < r.lengths[1]
}

// LeaveOut counts one more of some things that are not read, such as "comments".
func (r *Reader) LeaveOut(what string) { r.Account.LeaveOut(what, 1) }
