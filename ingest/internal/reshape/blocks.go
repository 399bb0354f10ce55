package reshape

import (
	"slices"
)

// A block is the columns of numbers that take their keys from the same cells of a row. Most tables are
// one block. One whose ages go on beside themselves, or whose sexes each have a column of ages, is several.
type block struct {
	cells   [numRoles][]int
	numbers []numberColumn
}

// formBlocks gives each column of numbers, for each key, the nearest of that key's columns to its left.
func (b *binding) formBlocks() {
	b.blocks = nil
	for _, n := range b.numbers {
		var cells [numRoles][]int
		for role, l := range b.keys {
			if l == nil {
				continue
			}
			cells[role] = slices.Clone(l.cells)
			for _, twin := range l.twins {
				if twin < n.cell {
					cells[role][0] = twin
				}
			}
		}
		sameCells := func(other block) bool { return slices.EqualFunc(other.cells[:], cells[:], slices.Equal) }
		i := slices.IndexFunc(b.blocks, sameCells)
		if i < 0 {
			i = len(b.blocks)
			b.blocks = append(b.blocks, block{cells: cells})
		}
		b.blocks[i].numbers = append(b.blocks[i].numbers, n)
	}
}

// isBlank reports whether a block has neither an age nor a number in the current row, as where it is
// shorter than the block beside it.
func (g *reading) isBlank(k *block) bool {
	return !slices.ContainsFunc(k.cells[Age], func(i int) bool { return len(g.r.Cell(i)) > 0 }) &&
		!slices.ContainsFunc(k.numbers, func(n numberColumn) bool { return len(g.r.Cell(n.cell)) > 0 })
}
