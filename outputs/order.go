package outputs

import (
	"cmp"
	"slices"
	"strings"
)

// A cell is a value of a key column, in a form that sorts as the column does.
type cell struct {
	null   bool
	text   string
	number float64
}

func (r *Rows) cell(column, row int) cell {
	b := &r.columns[column]
	switch {
	case b.kind == Double:
		return cell{number: b.floats[row]}
	case b.ints[row] == Null:
		return cell{null: true}
	case b.kind == Text:
		return cell{text: b.words[b.ints[row]]}
	default:
		return cell{number: float64(b.ints[row])}
	}
}

// compare orders two cells of one column. Null comes last.
func (a cell) compare(b cell) int {
	switch {
	case a.null && !b.null:
		return 1
	case b.null && !a.null:
		return -1
	}
	return cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.text, b.text))
}

// compare orders the i-th and the j-th row by their keys.
func (r *Rows) compare(i, j int) int {
	for _, column := range r.table.Order {
		if ints := r.columns[column].ints; len(ints) > 0 && ints[i] == ints[j] {
			continue
		}
		if order := r.cell(column, i).compare(r.cell(column, j)); order != 0 {
			return order
		}
	}
	return 0
}

// sort ends the current run, and puts the rows in the order of their keys. Rows with equal keys keep their
// order.
func (r *Rows) sort() {
	r.endRun()
	if !r.unsorted {
		return
	}
	order := make([]int, r.size)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(r.compare(i, j), i-j) })
	for c := range r.columns {
		permute(r.columns[c].floats, order)
		permute(r.columns[c].ints, order)
	}
	r.unsorted = false
}

func permute[T any](values []T, order []int) {
	before := slices.Clone(values)
	for i := range values {
		values[i] = before[order[i]]
	}
}

func compareKeys(a, b []cell) int { return slices.CompareFunc(a, b, cell.compare) }
