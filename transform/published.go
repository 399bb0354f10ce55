package transform

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// fromSurvivors builds a published table from its column lx.
func (d *draft) fromSurvivors(t *parsed.Table) (builtYear, error) {
	lx := t.Values[parsed.Lx]
	if n := firstMissing(lx); n > 0 && t.Age[n-1] >= oldAge && allMissing(lx[n:]) {
		// The table is shorter than others in its file, and leaves their last rows empty.
		*t = endAt(*t, t.Age[n])
		t.End, lx = 0, lx[:n]
	}
	qx := slices.Repeat([]float64{1}, len(lx))
	for i, l := range lx {
		switch {
		case math.IsNaN(l):
			return builtYear{}, d.emptyCell(t, i, "lx")
		case i == 0 && l == 0, i > 0 && l > lx[i-1]:
			return builtYear{}, d.refuse(t, i,
				"expected lx to start above 0 and never rise, found %g at age %g; "+
					"lx is the survivors, not the person-years", l, t.Age[i])
		case i > 0 && lx[i-1] > 0:
			qx[i-1] = 1 - l/lx[i-1]
		}
	}
	return d.published(t, qx)
}

// published builds a table from q and whatever else it prints.
func (d *draft) published(t *parsed.Table, qx []float64) (builtYear, error) {
	// w becomes the position of the table's last interval: the first that nobody survives, or else the last with a q.
	w := slices.IndexFunc(qx, func(q float64) bool { return !(q < 1) })
	switch {
	case w < 0:
		w = len(qx) - 1
	case !math.IsNaN(qx[w]) || w == len(qx)-1:
	case t.Age[w] >= oldAge && allMissing(qx[w:]):
		w--
	default:
		return builtYear{}, d.emptyCell(t, w, "qx")
	}
	if slices.ContainsFunc(qx[w+1:], func(q float64) bool { return q > 0 && q < 1 }) && t.Age[w] < oldAge {
		return builtYear{}, d.refuse(t, w,
			"expected qx below 1 at age %g, as people are alive above it; correct it", t.Age[w])
	}
	p := probabilities{age: slices.Clone(t.Age[:w+1]), qx: slices.Clone(qx[:w+1]), ax: printedAx(t, qx, w)}
	d.endPublished(t, &p, qx)
	if p.splitInfants() {
		d.once(infantsSplit, parsed.Note, t, stepNotes[estimate.InfantsSplit].message)
	}
	table, err := measures.FromProbabilities(p.age, p.qx, p.ax, d.Sex)
	if err == nil {
		err = d.checkPossible(t, screen.Rates{Age: table.Age, Mx: table.Mx})
	}
	if err != nil {
		return builtYear{}, err
	}
	d.leftAsPublished(t)
	return builtYear{Result: estimate.Result{Table: table, Exposure: d.exposureOf(t, table.Age)}, source: t}, nil
}

// printedAx returns the a of the w closed intervals, with a place for the open one. Each is as printed, or else as
// the columns lx and Lx imply it, or else NaN.
func printedAx(t *parsed.Table, qx []float64, w int) []float64 {
	ax := make([]float64, w+1)
	step := 0.0 // the unit to which lx and Lx are rounded, found when first needed
	for i := range w {
		ax[i] = at(t, parsed.Ax, i)
		if math.IsNaN(ax[i]) && t.Values[parsed.Lx] != nil && t.Values[parsed.PersonYears] != nil {
			if step == 0 {
				step = max(lastDigit(t.Values[parsed.Lx]), lastDigit(t.Values[parsed.PersonYears]))
			}
			ax[i] = impliedAx(t, qx[i], i, step)
		}
	}
	return ax
}

// leftAsPublished warns a user who asked for smoothing that a table does not get it.
func (d *draft) leftAsPublished(t *parsed.Table) {
	if d.options.Smooth {
		d.once("", parsed.Warning, t,
			"a published life table is not smoothed; give the deaths and exposures in its place")
	}
}

// probabilities are the columns that a published table is rebuilt from.
type probabilities struct{ age, qx, ax []float64 }

// assumeOpenFrom is the age from which so few are left that a closed last interval may stand for an open one.
const assumeOpenFrom = 100

// endPublished gives the probabilities their open interval. A table that stops with survivors left is
// open there if it prints their life expectancy. If not, it is extended.
func (d *draft) endPublished(t *parsed.Table, p *probabilities, qx []float64) {
	w := len(p.age) - 1
	stops := qx[w] < 1 && w > 0
	if stops && !(at(t, parsed.Ex, w) > 0) && p.age[w] < assumeOpenFrom {
		end := cmp.Or(t.End, 2*p.age[w]-p.age[w-1])
		if w+1 < len(t.Age) {
			end = t.Age[w+1]
		}
		p.ax[w] = at(t, parsed.Ax, w)
		p.age, p.qx, p.ax = append(p.age, end), append(p.qx, 1), append(p.ax, math.NaN())
		d.warnExtended(t, end)
		return
	}
	p.ax[w] = openExpectancy(t, qx, w)
	switch {
	case math.IsNaN(p.ax[w]):
		d.once(extended, parsed.Note, t,
			"the tables give no mx, ax or ex for the open interval, so its rate continues those before it")
	case stops:
		d.once("", parsed.Note, t, fmt.Sprintf(
			"the tables of this series stop at age %g with survivors left, so that age is taken as open", p.age[w]))
	}
}

// splitInfants turns a first group of 0-4 that has no a into 0 and 1-4, and reports whether it did.
func (p *probabilities) splitInfants() bool {
	if len(p.age) < 2 || p.age[0] != 0 || p.age[1] != 5 || !math.IsNaN(p.ax[0]) {
		return false
	}
	infant, child := estimate.SplitFirstGroup(p.qx[0])
	p.age = slices.Insert(p.age, 1, 1)
	p.qx = slices.Replace(p.qx, 0, 1, infant, child)
	p.ax = slices.Insert(p.ax, 0, math.NaN())
	return true
}

// impliedAx solves L = n·l' + a·d for a. It is NaN where rounding to step leaves too little of it.
func impliedAx(t *parsed.Table, q float64, i int, step float64) float64 {
	l := t.Values[parsed.Lx][i]
	n := t.Age[i+1] - t.Age[i]
	died := l * q
	a := n - (n*l-t.Values[parsed.PersonYears][i])/died
	// Rounding moves a by about step/died, so this keeps it to half a percent of the interval.
	if died < 200*step || !(a > 0 && a < n) {
		return math.NaN()
	}
	return a
}

// openExpectancy returns the life expectancy that a table states for its open age w, or NaN.
func openExpectancy(t *parsed.Table, qx []float64, w int) float64 {
	a := at(t, parsed.Ax, w)
	e := at(t, parsed.Ex, w)
	byRate, byYears := 1/at(t, parsed.Mx, w), at(t, parsed.PersonYears, w)/at(t, parsed.Lx, w)
	candidates := []float64{a, e, byRate, byYears}
	if !(a > 0 || e > 0) && byRate > 0 && byYears > 0 {
		rounding := func(c parsed.Column) float64 { return roundingOf(t.Values[c])[w] / t.Values[c][w] }
		if moreExact*(rounding(parsed.PersonYears)+rounding(parsed.Lx)) < rounding(parsed.Mx) {
			candidates = []float64{a, e, byYears}
		}
	}
	// Some tables print a filler such as 0.5 for the open interval's a, which the other columns give away.
	const yearsOff, timesOff = 0.05, 1.2
	axIsFiller := math.Abs(a-e) > yearsOff
	if !(e > 0) {
		axIsFiller = byRate > timesOff*a || byYears > timesOff*a
	}
	switch {
	case qx[w] < 1 && w > 0:
		// The row is a closed interval's, so its a and L say nothing about the ages above.
		candidates = []float64{e, byRate, (t.Age[w] - t.Age[w-1]) / -math.Log1p(-qx[w])}
	case t.End != 0 && t.Values[parsed.Qx] == nil && w == len(t.Age)-1:
		candidates = []float64{e} // The row is closed here too, by its label.
	case axIsFiller:
		candidates = candidates[1:]
	}
	for _, c := range candidates {
		if c > 0 && !math.IsInf(c, 0) {
			return c
		}
	}
	return math.NaN()
}
