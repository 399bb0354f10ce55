package sheet

import (
	"bytes"
	"slices"
)

// This file finds a header that has no known names, and cuts one whose line is given.

// widest cuts line n at the separator that gives it the most cells, or else at its spaces. One that cuts
// the next row alike comes first, as a heading may have commas in it.
func (r *Reader) widest(n int) candidate {
	line := bytes.TrimLeft(r.head[n], "#")
	best := candidate{line: n, separator: ' ', cells: r.cellsOf(line, ' ')}
	for _, separator := range []byte("\t;|,") {
		c := candidate{line: n, separator: separator, cells: r.cellsOf(line, separator)}
		c.score = len(c.cells) - 1
		if c.score > 0 && len(r.firstRow(n, separator)) == len(c.cells) {
			c.score += MaxLine // more than any number of cells
		}
		if c.score > best.score {
			best = c
		}
	}
	return best
}

// aboveNumbers returns the line with the most different names among those above the first row of
// numbers that are as wide as it.
func (r *Reader) aboveNumbers() (best candidate) {
	for n := 1; n < len(r.head) && best.cells == nil; n++ {
		for _, separator := range []byte("\t;|, ") {
			row := r.cellsOf(r.head[n], separator)
			if !hasNumbers(row) || len(r.firstRow(n, separator)) != len(row) {
				continue
			}
			for above := range n {
				cells := r.cellsOf(r.head[above], separator)
				names := len(slices.Compact(slices.Sorted(slices.Values(cells))))
				if len(cells) == len(row) && names > 1 && names >= best.score {
					best = candidate{line: above, score: names, separator: separator, cells: cells}
				}
			}
			if best.cells != nil {
				break
			}
		}
	}
	return best
}

// aboveAges returns the last line above the first row of a table by age. Such a row has an age and a
// number, as have the rows below it.
func (r *Reader) aboveAges() candidate {
	const run = 4 // the number of such rows that make a table
	var filled [][]byte
	var indexes []int // of those lines in the head
	for n, line := range r.head {
		if len(bytes.Trim(line, "\t;|, ")) > 0 {
			filled, indexes = append(filled, line), append(indexes, n)
		}
	}
	for n := 1; n+run <= len(filled) && n < maxHeaderLine; n++ {
		for _, separator := range []byte("\t;|, ") {
			first := r.cellsOf(filled[n], separator)
			isOther := func(line []byte) bool {
				cells := r.cellsOf(line, separator)
				return len(cells) != len(first) || !isRowOfAge(cells)
			}
			if slices.ContainsFunc(filled[n:n+run], isOther) {
				continue
			}
			// A header such as "Row,1" looks like a row itself, but it has a word where the rows have their ages.
			ageColumn := slices.IndexFunc(r.cellsOf(filled[n+1], separator), isAge)
			if !isAge(first[ageColumn]) {
				continue
			}
			for above := indexes[n] - 1; above >= 0; above-- {
				if r.cellsOf(r.head[above], separator); !r.row.blankFrom(1) { // a lone cell heads a section
					return r.widest(above)
				}
			}
		}
	}
	return candidate{}
}

func isAge(cell string) bool {
	_, ok := ParseAge(cell)
	return ok
}

// isRowOfAge reports whether a row has an age, and a number in some other cell.
func isRowOfAge(cells []string) bool {
	age := slices.IndexFunc(cells, isAge)
	isValue := func(cell string) bool { return cell != "" && isNumber(cell[:1]) && isNumber(cell[len(cell)-1:]) }
	return age >= 0 && (slices.ContainsFunc(cells[:age], isValue) || slices.ContainsFunc(cells[age+1:], isValue))
}
