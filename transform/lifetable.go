package transform

import (
	"errors"
	"math"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
)

// errReported says that a year has no table, and that the draft already says why.
var errReported = errors.New("reported")

const gapMessage = "skipped the year, as the source has no data for it"

// oldAge is the age from which a population may have nobody left, so that cells are empty.
const oldAge = 80

// lifeTable builds a year's table from the best columns that it has.
func (d *draft) lifeTable(t *parsed.Table) (measures.Table, error) {
	build := d.fromCounts
	switch {
	case !allMissing(t.Values[parsed.Deaths]):
	case !allMissing(t.Values[parsed.Qx]):
		build = d.fromProbabilities
	case !allMissing(t.Values[parsed.Mx]):
		build = d.fromRates
	case !allMissing(t.Values[parsed.Lx]):
		build = d.fromSurvivors
	default:
		d.report(parsed.Note, t, 0, gapMessage)
		return measures.Table{}, errReported
	}
	for i := range len(t.Age) - 1 {
		a := at(t, parsed.Ax, i)
		n := t.Age[i+1] - t.Age[i]
		if a > n && at(t, parsed.Qx, i) != 1 {
			return d.refuse(t, i, "expected ax from 0 to %g at age %g, found %g; ax counts years from the start of the interval", n, t.Age[i], a)
		}
	}
	return build(t)
}

func (d *draft) refuse(t *parsed.Table, i int, format string, args ...any) (measures.Table, error) {
	d.report(parsed.Error, t, i, format, args...)
	return measures.Table{}, errReported
}

func (d *draft) emptyCell(t *parsed.Table, i int, what string) (measures.Table, error) {
	return d.refuse(t, i, "expected %s at age %g, found an empty cell; fill it in, or remove the year", what, t.Age[i])
}

// gap is for an empty cell that a database uses to mark what it does not know.
func (d *draft) gap(t *parsed.Table, i int, what string) (measures.Table, error) {
	if d.producer().Own {
		return d.emptyCell(t, i, what)
	}
	d.report(parsed.Note, t, i, "skipped the year, as the source has no %s at age %g", what, t.Age[i])
	return measures.Table{}, errReported
}

func (d *draft) fromCounts(t *parsed.Table) (measures.Table, error) {
	if i := incomplete(t, parsed.Deaths); i >= 0 {
		return d.gap(t, i, "deaths and exposure")
	}
	deaths, exposure := t.Values[parsed.Deaths], t.Values[parsed.Exposure]
	table, err := measures.FromCounts(t.Age, deaths, exposure, t.Values[parsed.Ax], d.Sex)
	for i, e := range exposure {
		if err == nil && e == 0 && deaths[i] > 0 {
			d.report(parsed.Note, t, i, "there are deaths but no population at age %g, so the ages from %g on are pooled", t.Age[i], table.Age[len(table.Age)-1])
			break
		}
	}
	return table, err
}

func (d *draft) fromRates(t *parsed.Table) (measures.Table, error) {
	mx := t.Values[parsed.Mx]
	if i := firstMissing(mx); i >= 0 && t.Age[i] < oldAge && at(t, parsed.Exposure, i) != 0 && (!d.producer().Own || !allMissing(mx[i:])) {
		return d.gap(t, i, "rate")
	} else if i > 0 && t.Age[i] < 95 && t.Age[i-1] >= lowOpenAge {
		d.report(parsed.Warning, t, i, "there is no rate at age %g, so the last one below stands for all higher ages, which overstates their life expectancy", t.Age[i])
	}
	return measures.FromRates(t.Age, mx, t.Values[parsed.Ax], d.Sex)
}

func (d *draft) fromSurvivors(t *parsed.Table) (measures.Table, error) {
	lx := t.Values[parsed.Lx]
	qx := slices.Repeat([]float64{1}, len(lx))
	for i, l := range lx {
		switch {
		case math.IsNaN(l):
			return d.emptyCell(t, i, "lx")
		case i == 0 && l == 0, i > 0 && l > lx[i-1]:
			return d.refuse(t, i, "expected lx to start above 0 and never rise, found %g at age %g; lx is the survivors, not the person-years", l, t.Age[i])
		case i > 0 && lx[i-1] > 0:
			qx[i-1] = 1 - l/lx[i-1]
		}
	}
	return d.published(t, qx)
}

func (d *draft) fromProbabilities(t *parsed.Table) (measures.Table, error) {
	return d.published(t, t.Values[parsed.Qx])
}

// published builds a table from q and whatever else it prints.
func (d *draft) published(t *parsed.Table, qx []float64) (measures.Table, error) {
	w := slices.IndexFunc(qx, func(q float64) bool { return !(q < 1) })
	switch {
	case w < 0:
		w = len(qx) - 1
	case !math.IsNaN(qx[w]) || w == len(qx)-1:
	case t.Age[w] >= oldAge && allMissing(qx[w:]):
		w--
	default:
		return d.emptyCell(t, w, "qx")
	}
	if slices.ContainsFunc(qx[w+1:], func(q float64) bool { return q > 0 && q < 1 }) && t.Age[w] < oldAge {
		return d.refuse(t, w, "expected qx below 1 at age %g, as people are alive above it; correct it", t.Age[w])
	}
	ax := make([]float64, w+1)
	step := 0.0
	for i := range w {
		ax[i] = at(t, parsed.Ax, i)
		if math.IsNaN(ax[i]) && t.Values[parsed.Lx] != nil && t.Values[parsed.PersonYears] != nil {
			if step == 0 {
				step = max(lastDigit(t.Values[parsed.Lx]), lastDigit(t.Values[parsed.PersonYears]))
			}
			ax[i] = impliedAx(t, qx[i], i, step)
		}
	}
	ax[w] = openExpectancy(t, qx, w)
	if math.IsNaN(ax[w]) && !d.notedOpen {
		d.notedOpen = true
		d.report(parsed.Note, t, w, "the tables give no mx, ax or ex for the open interval, so its rate continues the one before it")
	}
	return measures.FromProbabilities(t.Age[:w+1], qx[:w+1], ax, d.Sex)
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

// lastDigit returns the unit of the last decimal place that a column is printed with.
func lastDigit(values []float64) float64 {
	scale := 1.0
	for scale < 1e9 && slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v*scale-math.Round(v*scale)) > 1e-4 }) {
		scale *= 10
	}
	return 1 / scale
}

// openExpectancy returns the life expectancy that a table states for its open age w, or NaN.
func openExpectancy(t *parsed.Table, qx []float64, w int) float64 {
	a := at(t, parsed.Ax, w)
	e := at(t, parsed.Ex, w)
	candidates := []float64{a, e, 1 / at(t, parsed.Mx, w), at(t, parsed.PersonYears, w) / at(t, parsed.Lx, w)}
	switch {
	case qx[w] < 1 && w > 0:
		// The row is a closed interval's, so its a and L say nothing about the ages above.
		candidates = []float64{e, candidates[2], (t.Age[w] - t.Age[w-1]) / -math.Log1p(-qx[w])}
	case e > 0 && math.Abs(a-e) > 0.05:
		candidates = candidates[1:] // a is only a filler
	}
	for _, c := range candidates {
		if c > 0 && !math.IsInf(c, 0) {
			return c
		}
	}
	return math.NaN()
}
