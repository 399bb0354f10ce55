package measures

import (
	"math"

	"lifespan/measures/internal/kernel"
)

// MaxAID returns the largest AID that is possible with a given mean lifespan when nobody
// outlives omega. It is NaN unless omega is above the mean.
func MaxAID(mean, omega float64) float64 { return kernel.MaxAID(mean, omega) }

// A Standing is a table's place in a ranking by GiniNorm: the three numbers from which that measure
// follows at any maximal lifespan.
type Standing struct {
	Origin float64 // the age that lifespans are counted from
	Mean   float64 // the mean lifespan, so counted
	Gini   float64
}

// Standing returns the standing of values that start at an age and were computed with o.
func (o Options) Standing(v *Values, age float64) Standing {
	if o.Achieved {
		return Standing{Mean: age + v[Ex], Gini: v[Gini]}
	}
	return Standing{Origin: age, Mean: v[Ex], Gini: v[Gini]}
}

// GiniNorm returns Gini·ω/(ω − Mean), with ω the maximal lifespan omega counted from the Origin. It
// is NaN unless that is above the mean.
func (s Standing) GiniNorm(omega float64) float64 {
	return s.Gini * s.Mean / MaxAID(s.Mean, omega-s.Origin)
}

// Crossing returns the maximal lifespan, from omega up, at which two standings with the same
// origin swap rank on GiniNorm (Permanyer and Shi 2022). It is NaN if there is none.
//
//	ω = (e_b·G_a − e_a·G_b) / (G_a − G_b)
func Crossing(a, b Standing, omega float64) float64 {
	at := a.Origin + (b.Mean*a.Gini-a.Mean*b.Gini)/(a.Gini-b.Gini)
	aboveBoth := at >= omega && at-a.Origin > max(a.Mean, b.Mean)
	if a.Origin != b.Origin || !aboveBoth || math.IsInf(at, 0) {
		return math.NaN()
	}
	return at
}

// MaxInequality returns the largest AID and Gini that are possible with the remaining life ex from
// an age, if nobody outlives omega. Both are NaN unless omega is above age + ex.
func (o Options) MaxInequality(age, ex, omega float64) (aid, gini float64) {
	s := o.Standing(&Values{Ex: ex}, age)
	aid = MaxAID(s.Mean, omega-s.Origin)
	return aid, aid / s.Mean
}

// A Normalized is a table's place in a ranking by GiniNorm, SDNorm or EDaggerNorm, at any maximal lifespan.
//
// Each of them orders tables as weight/(φ(ω) − φ(mean)) does, φ being the square for EDaggerNorm and
// else the number itself. So two tables swap rank at most once.
type Normalized struct {
	// Standing holds the origin and the mean. Its field Gini holds the weight, which is the Gini coefficient only
	// for GiniNorm: for SDNorm it is the variance over the mean, and for EDaggerNorm it is e†. So rank by
	// [Normalized.Order], and not by the embedded method GiniNorm.
	Standing
	squared bool // φ is the square.
}

// Normalized returns the place of values that start at an age and were computed with o. It has no
// rank anywhere unless m is one of the three measures.
func (o Options) Normalized(m Measure, v *Values, age float64) Normalized {
	n := Normalized{Standing: o.Standing(v, age), squared: m == EDaggerNorm}
	switch m {
	case GiniNorm:
	case SDNorm:
		n.Gini = v[Variance] / n.Mean
	case EDaggerNorm:
		n.Gini = v[EDagger]
	default:
		n.Gini = math.NaN()
	}
	return n
}

// straightened returns the standing and the maximal lifespan on the scale of φ, counted from the origin.
func (n Normalized) straightened(omega float64) (Standing, float64) {
	omega -= n.Origin
	if n.squared {
		return Standing{Mean: n.Mean * n.Mean, Gini: n.Gini}, omega * math.Abs(omega)
	}
	return Standing{Mean: n.Mean, Gini: n.Gini}, omega
}

// Order returns a number that ranks tables as their measure does at a maximal lifespan. It is NaN unless
// that is above the mean.
func (n Normalized) Order(omega float64) float64 {
	s, omega := n.straightened(omega)
	return s.GiniNorm(omega)
}

// Crossing returns the maximal lifespan, from omega up, at which n and another table with the same
// origin swap rank. It is NaN if there is none.
func (n Normalized) Crossing(other Normalized, omega float64) float64 {
	a, from := n.straightened(omega)
	b, _ := other.straightened(omega)
	at := Crossing(a, b, from)
	if n.squared {
		at = math.Sqrt(at)
	}
	if n.Origin != other.Origin {
		return math.NaN()
	}
	return n.Origin + at
}
