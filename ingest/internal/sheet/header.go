package sheet

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// How much is read ahead to find the header and the decimal mark.
const (
	headLines = 600
	headBytes = 24 << 10
)

// maxHeaderLine is the number of lines, not counting blank ones, among which the header is looked for.
const maxHeaderLine = 200

// MinAgesAcross is the number of headings that must be ages for a table to have the ages across its columns.
const MinAgesAcross = 5

// A candidate scores a point for each known name. The signs below outweigh any number of those.
const (
	fitsRowsScore   = 1000 // the rows below it are as it would have them
	packedKeysScore = 2000 // it is Eurostat's
)

// A candidate is a line that could be the header.
type candidate struct {
	line, score int // line is an index into the head
	separator   byte
	cells       []string
}

// cellsOf returns the cells of a line as text. It makes that line the current row.
func (r *Reader) cellsOf(line []byte, separator byte) []string {
	r.row.split(line, separator)
	cells := make([]string, len(r.row.cells))
	for i := range cells {
		cells[i] = toUTF8(r.row.cell(i))
	}
	return cells
}

// bestByNames returns the line and the separator that give the most known column names, and the later of two
// lines that are as good. It also counts the lines that it has looked at and that are not blank.
func (r *Reader) bestByNames() (best candidate, filled int) {
	for n := range r.head {
		line := r.joinWrapped(n)
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		filled++
		// A few words of a title, such as Country Code, are no header that rows of numbers could follow.
		settled := best.score > fitsRowsScore || best.score > 0 && best.separator != ' '
		inRows := settled && hasNumbers(r.cellsOf(line, best.separator)) && len(r.row.cells) >= len(best.cells)
		if inRows || filled > maxHeaderLine {
			break
		}
		for _, separator := range []byte(",;\t| ") {
			if separator != ' ' && bytes.IndexByte(line, separator) < 0 {
				continue
			}
			c := r.consider(n, separator)
			tiesLater := c.score > 0 && c.score == best.score && n > best.line
			if c.score > best.score || tiesLater {
				best = c
			}
		}
	}
	return best, filled
}

// findHeader finds the header in the way that the options ask for, and adopts it.
func (r *Reader) findHeader() error {
	best, filled := r.bestByNames()
	switch given := r.options.HeaderLine; {
	case filled == 0 && len(r.head) < headLines:
		return ErrEmpty
	case given > len(r.head):
		return ErrNoHeader
	case given > 0:
		best = r.widest(given - 1)
	case r.options.ByAges:
		best = r.aboveAges()
	case best.score == 0 && r.options.Guess:
		best = r.aboveNumbers()
	}
	if best.cells == nil {
		return ErrNoHeader
	}
	r.adopt(best)
	return nil
}

// across counts the cells of a line that are years and those that are ages, and returns the others' standard names.
func across(cells []string) (years, ages int, names []string) {
	for _, cell := range cells {
		if _, _, ok := ParseYears(Unmangled(cell)); ok {
			years++
		} else if age, ok := ParseAge(Unmangled(cell)); ok && age.Start >= 0 {
			ages++
		} else {
			names = append(names, StandardName(cell))
		}
	}
	return years, ages, names
}

// Across counts the headings that are years, and those that are ages.
func (r *Reader) Across() (years, ages int) {
	years, ages, _ = across(r.Header)
	return years, ages
}

// isWide reports whether a line heads a table with the years or the ages across its columns.
func isWide(cells []string) bool {
	years, ages, names := across(cells)
	return years >= 1 && slices.Contains(names, "age") || ages >= MinAgesAcross && slices.Contains(names, "year")
}

// packedKeys is Eurostat's first heading, which lists the keys that the rows' first cells hold.
var packedKeys = regexp.MustCompile(`(?i)^\w+(,\w+)+\\time`)

// joinWrapped makes one line of a heading that has a line break inside its quotes. Blank lines
// take the others' places, so that the numbering holds.
func (r *Reader) joinWrapped(n int) []byte {
	const mostBreaks = 4
	opens := func(line []byte) bool { return bytes.Count(line, []byte{'"'})%2 == 1 }
	if opens(r.head[n]) {
		if more := slices.IndexFunc(r.head[n+1:min(n+1+mostBreaks, len(r.head))], opens); more >= 0 {
			r.head[n] = bytes.Join(r.head[n:n+more+2], []byte{' '})
			clear(r.head[n+1 : n+more+2])
			return r.joinWrapped(n)
		}
	}
	return r.head[n]
}

// isNumber reports whether a cell has only the characters of a number.
func isNumber(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789.,+-") == "" }

// hasNumbers reports whether at least two cells are numbers, as in a row of data.
func hasNumbers(cells []string) bool {
	numbers := 0
	for _, cell := range cells {
		if isNumber(cell) {
			numbers++
		}
	}
	return numbers >= 2
}

// consider scores line n, cut at a separator, as the header. The score is 0 if it cannot be.
func (r *Reader) consider(n int, separator byte) candidate {
	c := candidate{line: n, separator: separator, cells: r.cellsOf(bytes.TrimLeft(r.head[n], "#"), separator)}
	known := 0
	for _, cell := range c.cells {
		_, ok := standardName(cell)
		isCell := func(heading string) bool { return strings.EqualFold(heading, cell) }
		if ok || slices.ContainsFunc(r.options.Headings, isCell) {
			known++
		}
	}
	if len(c.cells) > 1 && packedKeys.MatchString(c.cells[0]) {
		c.score = packedKeysScore
		return c
	}
	isProse := separator == ' ' && bytes.ContainsAny(r.head[n], ",;:|\t")
	if known > 0 && !isProse && isWide(c.cells) && len(r.firstRow(n, separator)) >= len(c.cells) {
		c.score = fitsRowsScore + known
		return c
	}
	// Cut at its spaces, a title too has some known words.
	if known < 2 || separator == ' ' && 2*known <= len(c.cells) {
		return c
	}
	// A line right above rows of its own width beats any title, however wordy. But one with a
	// number in it may itself be a row, whose values, such as female and ex, name columns too.
	c.score = known
	row := r.firstRow(n, separator)
	if len(row) == len(c.cells)+1 && row[len(c.cells)] == "" {
		row = row[:len(c.cells)] // a separator ends each row
	} else if len(row) == len(c.cells)+1 && r.hasRowNames(c) {
		row = row[1:]
	}
	if len(row) == len(c.cells) && hasNumbers(row) && !slices.ContainsFunc(c.cells, isNumber) {
		c.score += fitsRowsScore
	}
	return c
}

// hasRowNames reports whether the rows below a header are as R's write.table saves them: each starts with
// a name of its own, which has no heading. Decimal commas also give each row a cell more, so between
// commas the names must be in quotes or count from 1. A first name of 0 is more likely an age.
func (r *Reader) hasRowNames(c candidate) bool {
	const rowsSeen = 19
	names := map[string]bool{}
	for _, line := range r.head[c.line+1 : min(c.line+1+rowsSeen, len(r.head))] {
		row := r.cellsOf(line, c.separator)
		if r.row.blank() {
			continue
		}
		if len(row) != len(c.cells)+1 || names[row[0]] {
			return false
		}
		if len(names) == 0 {
			mayBeNumber := line[0] != '"' && (row[0] == "0" || c.separator == ',' && row[0] != "1")
			endsInSeparator := row[len(row)-1] == ""
			if mayBeNumber || endsInSeparator {
				return false
			}
		}
		names[row[0]] = true
	}
	return len(names) > 0
}

// firstRow returns the cells of the first row below line n that is not blank.
func (r *Reader) firstRow(n int, separator byte) []string {
	for _, line := range r.head[n+1:] {
		cells := r.cellsOf(line, separator)
		if !r.row.blank() {
			return cells
		}
	}
	return nil
}

// adopt makes a candidate the header, and the lines above it the title.
func (r *Reader) adopt(c candidate) {
	r.Header = c.cells
	r.separator = c.separator
	r.HeaderLine = c.line + 1
	r.read = c.line + 1
	r.nameColumns()
	r.width = 1
	for i, written := range r.Header {
		if written != "" {
			r.width = i + 1
		}
	}
	r.yearColumn = r.Column("year")
	r.rowNames = r.hasRowNames(c)

	var title []string
	for n, line := range r.head[:c.line] {
		r.row.split(line, c.separator)
		if !r.row.blank() {
			r.AboveLine = n + 1
			title = append(title, asProse(line))
		}
	}
	r.Title = strings.Join(title, "\n")
}
