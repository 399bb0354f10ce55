package who

import (
	"fmt"
	"math"
	"math/bits"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/sheet"
)

// numAges is the number of WHO's age columns: 0, 1, 2, 3, 4, 5-9 ... 90-94, 95+.
const numAges = 24

// startOf returns the first age of one of WHO's age columns, counted from 0.
func startOf(column int) float64 {
	if column < 5 {
		return float64(column)
	}
	return float64(5 * (column - 4))
}

// A grid is a set of age groups, as a bit for each age column that starts one. A wider group sits
// in its first column, so the groups that two grids share are their bitwise and.
type grid uint32

const finest grid = 1<<numAges - 1

// newGrid returns age 0, ages 1-4 single or as one, and groups of a width from 5 up to an open age.
func newGrid(singleChildAges bool, width, open int) (g grid) {
	for column := range numAges {
		x := int(startOf(column))
		startsGroup := x <= 1 || x < 5 && singleChildAges || x >= 5 && (x-5)%width == 0
		if startsGroup && x <= open {
			g |= 1 << column
		}
	}
	return g
}

// formats holds the grid of each Frmat. The last has no ages.
var formats = [...]grid{
	newGrid(true, 5, 95), newGrid(true, 5, 85), newGrid(false, 5, 85), newGrid(true, 5, 75), newGrid(false, 5, 75),
	newGrid(false, 5, 70), newGrid(false, 5, 65), newGrid(false, 10, 75), newGrid(false, 10, 65), 0,
}

// ages returns the first age of each group.
func (g grid) ages() (ages []float64) {
	for ; g != 0; g &= g - 1 { // Each turn strikes off the lowest bit.
		ages = append(ages, startOf(bits.TrailingZeros32(uint32(g))))
	}
	return ages
}

// counts are the numbers of one row, or the sum of several.
type counts struct {
	byAge   [numAges]float64
	unknown float64
	// grid holds the age groups that are shared by all the rows with people of known age.
	grid grid
	rows int
	// suppressed says that some row has empty cells that stand for small counts.
	suppressed bool
}

func (c *counts) add(other *counts) {
	if c.rows == 0 {
		c.grid = finest
	}
	if other.rows > 0 {
		floats.Add(c.byAge[:], other.byAge[:])
		c.unknown += other.unknown
		c.grid = c.grid & other.grid
		c.rows += other.rows
		c.suppressed = c.suppressed || other.suppressed
	}
}

// known returns the count at all known ages.
func (c *counts) known() float64 { return floats.Sum(c.byAge[:]) }

// on returns the counts of known age in the groups of a grid.
func (c *counts) on(g grid) (values []float64) {
	for column, value := range c.byAge {
		if g>>column&1 == 1 {
			values = append(values, 0)
		}
		values[len(values)-1] += value
	}
	return values
}

// spreadFactor returns the factor that shares out those of unknown age in proportion over the known ages.
func (c *counts) spreadFactor() float64 { return 1 + c.unknown/c.known() }

// ageColumns locates a file's columns 1 to 26: all ages, the age groups, and unknown age.
type ageColumns struct {
	format int
	cells  [numAges + 2]int
}

// findAgeColumns finds the column Frmat, and the numbered columns with a prefix, such as Deaths1 to Deaths26.
func findAgeColumns(r *sheet.Reader, prefix string) (c ageColumns, err error) {
	c.format = r.Column("frmat")
	for i := range c.cells {
		c.cells[i] = r.Column(fmt.Sprint(prefix, i+1))
		if c.cells[i] < 0 {
			return c, r.HeaderError("expected the columns %s1 to %[1]s26, found no %[1]s%d; download the file again",
				prefix, i+1)
		}
	}
	return c, nil
}

// read fills row with the current row's counts. Only the row of one cause may have suppressed cells.
func (c *ageColumns) read(r *sheet.Reader, row *counts, oneCause bool) {
	*row = counts{rows: 1, grid: finest}
	format := 0.0 // The format NS is read as the finest, and its empty cells then show its groups.
	if cell := r.Cell(c.format); len(cell) != 2 || !strings.EqualFold(string(cell), "NS") {
		format = r.Number(c.format)
	}
	if !(format < float64(len(formats))) || format != math.Floor(format) {
		r.Unexpected(c.format, "an age format from 00 to 09")
		return
	}
	stated := formats[int(format)]
	total := r.Number(c.cells[0])
	if stated == 0 {
		if total > 0 {
			row.unknown = total
		}
		return
	}
	for column := range row.byAge {
		value := r.Number(c.cells[column+1])
		switch {
		case !math.IsNaN(value):
			row.byAge[column] = value
		case column == 0 && oneCause:
			row.suppressed = true
		case column == 0:
			r.Unexpected(c.cells[1], "a count for age 0")
		default:
			stated &^= 1 << column // Empty is not zero: the group before takes in these ages.
		}
	}
	if unknown := r.Number(c.cells[numAges+1]); unknown > 0 {
		row.unknown = unknown
	}
	// Empty cells that leave some of the total unaccounted for are hidden counts, and not wider groups.
	if oneCause && stated != formats[int(format)] && row.known()+row.unknown < total {
		row.suppressed = true
	}
	if row.known() > 0 {
		row.grid = stated
	}
}
