package measures

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"lifespan/measures/internal/kernel"
)

// The sexes. Rules that differ by sex give Total the mean of the two.
const (
	Female = "female"
	Male   = "male"
	Total  = "total"
)

// The rules for ∫l² inside an age interval, on which the Gini family rests.
const (
	// Parabola is equation 10 of Shkolnikov, Andreev and Begun (2003) at every age.
	Parabola = kernel.Parabola
	// Shkolnikov is that paper as printed, with its own rules for age 0 and for 85+.
	Shkolnikov = kernel.Shkolnikov
	// Discrete puts all deaths of an interval at their mean age, as LifeIneq does.
	Discrete = kernel.Discrete
)

// DefaultOmega is the maximal lifespan of a Table that states none.
const DefaultOmega = kernel.DefaultOmega

// A Table is a life table. Its last interval is open. If that starts below age 110, the
// measures see it as single years of logistic mortality with the same life expectancy.
type Table struct {
	Age   []float64 // start of each interval, rising
	Mx    []float64 // death rate
	Ax    []float64 // years lived in the interval by those who die in it; 1/Mx in the last
	Sex   string    // Female, Male or Total; empty means Total
	Omega float64   // maximal lifespan for the normalized measures; 0 means DefaultOmega
	// Origin is nil unless package estimate made the table. It holds for these very rates.
	Origin *Origin
}

// plain returns the table as the kernels take it.
func (t Table) plain() kernel.Table {
	return kernel.Table{Age: t.Age, Mx: t.Mx, Ax: t.Ax, Sex: t.Sex, Omega: t.Omega}
}

// Options selects among definitions. The zero value is the default.
type Options struct {
	GiniRule string // Parabola, Shkolnikov or Discrete; empty means Parabola
	Achieved bool   // count lifespans from birth, not from the start age
	// Aversion is the ε of Atkinson's index, up to MaxAversion; 0 means DefaultAversion.
	Aversion float64
}

// The default and the highest Options.Aversion. Above 1, the few who die in their first weeks decide the index.
const (
	DefaultAversion = 0.5
	MaxAversion     = 10
)

// Validate reports an unknown rule, or an aversion out of range.
func (o Options) Validate() error {
	if !(o.Aversion >= 0 && o.Aversion <= MaxAversion) {
		return fmt.Errorf("expected an aversion from 0 to %d, found %g", MaxAversion, o.Aversion)
	}
	switch o.GiniRule {
	case "", Parabola, Shkolnikov, Discrete:
		return nil
	}
	return fmt.Errorf("unknown Gini rule %q: use %s, %s or %s", o.GiniRule, Parabola, Shkolnikov, Discrete)
}

// A Span is the ages that a measure covers. Everyone alive at To dies there; a To of 0
// leaves the span open.
type Span struct{ From, To float64 }

// Validate says why t is not a life table, if it is not. A life table has rising ages from 0 or
// above, rates of 0 or more, each a inside its interval, no q above 1, and a positive rate in the
// open interval.
func (t Table) Validate() error {
	if err := checkAges(t.Age, t.Mx, t.Ax); err != nil {
		return err
	}
	if t.Sex != "" && t.Sex != Female && t.Sex != Male && t.Sex != Total {
		return fmt.Errorf("unknown sex %q: use %s, %s or %s", t.Sex, Female, Male, Total)
	}
	const rounding, leastOpenRate = 1e-12, 1e-12
	w := len(t.Age) - 1
	for i, m := range t.Mx[:w] {
		a := t.Ax[i]
		n := t.Age[i+1] - t.Age[i]
		switch {
		case !(m >= 0 && m <= math.MaxFloat32):
			return fmt.Errorf("age %g: expected a death rate of 0 or more, found %g", t.Age[i], m)
		case !(a >= 0 && a <= n):
			return fmt.Errorf("age %g: expected ax from 0 to %g, found %g", t.Age[i], n, a)
		case a*m > 1+rounding:
			return fmt.Errorf("age %g: mx %g with ax %g puts qx above 1", t.Age[i], m, a)
		}
	}
	if m := t.Mx[w]; !(m >= leastOpenRate && m <= math.MaxFloat32) {
		return fmt.Errorf("age %g: expected a positive death rate in the open interval, found %g", t.Age[w], m)
	}
	return nil
}

// mustHaveShape is the check of functions that have no error to return. It does not look at the values.
func (t Table) mustHaveShape() {
	if len(t.Age) == 0 || len(t.Mx) != len(t.Age) || len(t.Ax) != len(t.Age) {
		panic("measures: a table needs one or more ages, and an Mx and an Ax for each")
	}
}

// checkAges says why the ages cannot be those of a table with these columns, if they cannot.
func checkAges(age []float64, columns ...[]float64) error {
	if len(age) == 0 {
		return errors.New("the table has no ages")
	}
	for _, c := range columns {
		if len(c) != len(age) {
			return fmt.Errorf("a column has %d values for %d ages", len(c), len(age))
		}
	}
	for i, x := range age {
		if !(x >= 0 && x <= math.MaxFloat32) || i > 0 && x <= age[i-1] {
			return fmt.Errorf("expected rising ages from 0 on, found %g in position %d", x, i)
		}
	}
	addedByClosing := int(max(math.Ceil(kernel.ClosingAge-age[len(age)-1]), 0))
	if len(age)+addedByClosing > kernel.MaxAges {
		return fmt.Errorf("the table has more than %d age intervals", kernel.MaxAges)
	}
	return nil
}

// Regroup merges a valid table's intervals into those that start at the given ages, and keeps its
// survival and person-years. The ages must rise from the table's first, and each must start one of
// its intervals. The result has no Origin, and may share memory with t.
func (t Table) Regroup(ages []float64) (Table, error) {
	if err := errors.Join(t.Validate(), checkAges(ages)); err != nil {
		return Table{}, err
	}
	for i, x := range ages {
		if at, found := slices.BinarySearch(t.Age, x); !found || i == 0 && at > 0 {
			return Table{}, fmt.Errorf(
				"expected ages that start with the table's first and are among its own, found %g", x)
		}
	}
	s := kernel.Schedule{Table: t.plain()}
	s.Collapse(ages)
	return Table{Age: s.Age, Mx: s.Mx, Ax: s.Ax, Sex: t.Sex, Omega: t.Omega}, nil
}

// schedulePairs holds the memory in which Outlives closes two tables.
var schedulePairs = sync.Pool{New: func() any { return new([2]kernel.Schedule) }}

// Outlives returns the chance that a member of t outlives a member of other, both being alive at the
// span's start. Two who die in one interval, or both outlive the span, have even chances. It is NaN
// unless both tables are valid and have the span's ends.
func (t Table) Outlives(other Table, span Span) float64 {
	if t.Validate() != nil || other.Validate() != nil {
		return math.NaN()
	}
	pair := schedulePairs.Get().(*[2]kernel.Schedule)
	defer schedulePairs.Put(pair)
	own, others := &pair[0], &pair[1]
	own.Set(t.plain(), kernel.Options{})
	others.Set(other.plain(), kernel.Options{})
	if !own.Cut(span.From, span.To) || !others.Cut(span.From, span.To) {
		return math.NaN()
	}
	if !slices.Equal(own.Age, others.Age) {
		grid := kernel.SharedAges(nil, own.Age, others.Age)
		own.Collapse(grid)
		others.Collapse(grid)
	}
	chance, both := 0.0, 1.0 // both are alive
	for i := range own.Age {
		q, otherQ := own.Probability(i), others.Probability(i)
		chance += both * otherQ * (1 - q/2)
		both *= (1 - q) * (1 - otherQ)
	}
	return chance
}

// Probability returns the q of a valid table's i-th interval, which is 1 for the last.
func (t Table) Probability(i int) float64 {
	if i == len(t.Age)-1 {
		return 1
	}
	return kernel.Probability(t.Age[i+1]-t.Age[i], t.Mx[i], t.Ax[i])
}
