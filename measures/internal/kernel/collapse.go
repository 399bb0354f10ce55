package kernel

import "slices"

// Collapse merges the intervals of s to a coarser grid, keeping survival and person-years.
func (s *Schedule) Collapse(grid []float64) {
	if len(grid) == len(s.Age) {
		return
	}
	mx := make([]float64, len(grid))
	ax := make([]float64, len(grid))
	for g, start := range grid {
		first, end := Members(s.Age, grid, g)
		if end-first == 1 {
			mx[g], ax[g] = s.Mx[first], s.Ax[first]
			continue
		}
		var died, lived float64 // lived counts the years of those who die
		l := 1.0
		for i := first; i < end; i++ {
			deaths := l * s.Probability(i)
			l = l - deaths
			died += deaths
			lived = lived + deaths*(s.Age[i]-start+s.Ax[i])
		}
		switch {
		case g == len(grid)-1:
			mx[g] = 1 / lived
			ax[g] = lived
		case died == 0:
			ax[g] = (grid[g+1] - start) / 2
		default:
			mx[g] = died / (lived + l*(grid[g+1]-start))
			ax[g] = lived / died
		}
	}
	s.Age = grid
	s.Mx = mx
	s.Ax = ax
	s.Given = len(grid)
}

// Members returns the range of the fine intervals that lie in interval g of a coarser grid.
func Members(fine, grid []float64, g int) (first, end int) {
	first, _ = slices.BinarySearch(fine, grid[g])
	if g == len(grid)-1 {
		return first, len(fine)
	}
	end, _ = slices.BinarySearch(fine, grid[g+1])
	return first, end
}

// SharedAges appends the ages that two rising grids have in common.
func SharedAges(dst, a, b []float64) []float64 {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case b[0] < a[0]:
			b = b[1:]
		default:
			dst = append(dst, a[0])
			a = a[1:]
			b = b[1:]
		}
	}
	return dst
}

// SumInto adds values on a fine grid up to a coarser one, in the memory of dst. Those below the
// coarser grid's first age are left out.
func SumInto(dst, grid, values, fine []float64) []float64 {
	dst = dst[:len(grid)]
	clear(dst)
	g := -1
	for i, x := range fine {
		for g+1 < len(grid) && x >= grid[g+1] {
			g++
		}
		if g >= 0 {
			dst[g] += values[i]
		}
	}
	return dst
}
