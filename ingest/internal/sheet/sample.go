package sheet

import (
	"bytes"
	"math"
	"slices"
)

// This file looks at the first rows without moving the Reader.

// Sample returns a column's cells in the first rows, without the empty ones. The caller may change the result.
func (r *Reader) Sample(column int) (cells []string) {
	if column < 0 {
		return nil
	} else if r.rowNames {
		column++
	}
	if r.sample == nil {
		r.sample = r.cutSample()
	}
	for n := range r.sample.lines {
		line, spans := r.sample.line(n)
		if column < len(spans) && spans[column].start < spans[column].end {
			cells = append(cells, string(line[spans[column].start:spans[column].end]))
		}
	}
	return cells
}

// cutSample cuts the first rows into cells, once for all the columns that Sample is asked about.
func (r *Reader) cutSample() *sheaf {
	lines := r.head[r.HeaderLine:min(len(r.head), r.HeaderLine+headLines)]
	sample := &sheaf{
		text:  make([]byte, 0, headBytes),
		cells: make([]span, 0, min(len(lines)*len(r.Header), headBytes)),
		lines: make([]cutLine, 0, len(lines)),
	}
	row := row{hardSpaces: r.row.hardSpaces}
	for _, line := range lines {
		if row.split(line, r.separator) {
			sample.cells = append(sample.cells, row.cells...)
			sample.endLine(row.line)
		}
	}
	return sample
}

// Peek returns the rows in the first bytes of the file that are as wide as the header. Call it before Next.
func (r *Reader) Peek(size int) (rows [][]string) {
	r.sample = nil // Sample is to see the lines that are added here
	for _, line := range r.head {
		size -= len(line)
	}
	for size > 0 && r.lines.scanner.Scan() {
		r.head = append(r.head, bytes.Clone(r.lines.scanner.Bytes()))
		size -= len(r.lines.scanner.Bytes()) + 1
	}
	for _, line := range r.head[r.HeaderLine:] {
		cells := r.cellsOf(line, r.separator)
		if r.rowNames && len(cells) > 0 {
			cells = cells[1:]
		}
		if len(cells) >= r.width && !r.row.blank() {
			rows = append(rows, slices.Concat(cells, make([]string, max(len(r.Header)-len(cells), 0))))
		}
	}
	return rows
}

// LoneCells returns the text of the lines that have only a first cell, from the one above the header to the last
// that has been looked at.
func (r *Reader) LoneCells() (texts []string) {
	for n := max(r.AboveLine-1, 0); n < len(r.head); n++ {
		r.row.split(r.head[n], r.separator)
		isLone := !r.row.blank() && r.row.blankFrom(1)
		if isLone && n != r.HeaderLine-1 && !remark.Match(r.row.cell(0)) {
			texts = append(texts, toUTF8(r.row.cell(0)))
		}
	}
	return texts
}

// ValueOf reads a cell that Peek returned. It is NaN for a mark of a missing number, and reports false for text.
func (r *Reader) ValueOf(cell string) (value float64, isNumber bool) {
	// A cell with the wrong decimal mark is still a number, so that its column is read and the fault is told.
	for _, mark := range []decimalMark{max(r.decimal, likelyPoint), point, comma} {
		scratch := Reader{Conventions: r.Conventions, Header: []string{""}, decimal: mark}
		scratch.row.line, scratch.row.cells = []byte(cell), []span{{0, int32(len(cell))}}
		if value, fault := scratch.TryNumber(0); fault == "" {
			return value, true
		}
	}
	return math.NaN(), false
}
