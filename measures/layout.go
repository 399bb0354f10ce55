package measures

import (
	"slices"

	"lifespan/measures/internal/kernel"
)

// A Layout is the age groups that some counts or rates came in.
type Layout struct {
	Age []float64 // the start of each group, rising
	// End is the age at which the last group ends, or 0 if that group is open.
	End float64
}

// Layout returns the age groups of the input that a table was estimated from, or else the table's own.
func (t Table) Layout() Layout {
	if t.Origin != nil && t.Origin.Layout.Age != nil {
		return t.Origin.Layout
	}
	return Layout{Age: t.Age}
}

// Equal reports whether two layouts have the same groups.
func (l Layout) Equal(other Layout) bool { return l.End == other.End && slices.Equal(l.Age, other.Age) }

// Shared returns the finest layout that counts in either of two can be added up to. Its last group
// is open only if both of theirs are. It has no ages if they have no group in common.
func (l Layout) Shared(other Layout) Layout {
	bounds := kernel.SharedAges(nil, l.bounds(), other.bounds())
	if l.End == 0 && other.End == 0 || len(bounds) == 0 {
		return Layout{Age: bounds}
	}
	last := len(bounds) - 1
	return Layout{Age: bounds[:last], End: bounds[last]}
}

// bounds returns the ages at which a group starts or ends.
func (l Layout) bounds() []float64 {
	if l.End == 0 {
		return l.Age
	}
	return append(slices.Clone(l.Age), l.End)
}

// Sum adds counts up to the layout's groups, given the rising ages at which their own groups start.
// Counts below the layout's first age, or from its End on, are left out.
func (l Layout) Sum(age, counts []float64) []float64 {
	sums := make([]float64, len(l.Age))
	if l.End != 0 {
		end, _ := slices.BinarySearch(age, l.End)
		age = age[:end]
	}
	return kernel.SumInto(sums, l.Age, counts, age)
}
