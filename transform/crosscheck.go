package transform

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// dropImplausible passes over a column ex whose values are no life expectancies, as exposures called Ex
// are not, and over person-years that are not on the scale of the survivors.
func (d *draft) dropImplausible(t *parsed.Table) {
	if len(t.Age) > 1 {
		// Those who enter the first interval live this share of it.
		const leastShare, mostShare = 0.2, 1.01
		share := at(t, parsed.PersonYears, 0) / at(t, parsed.Lx, 0) / (t.Age[1] - t.Age[0])
		if share < leastShare || share > mostShare {
			t.Values[parsed.PersonYears] = nil
			d.once("", parsed.Warning, t,
				"the column Lx is not used, as it is not on the scale of lx; give both for the same number of births")
		}
	}
	if slices.ContainsFunc(t.Values[parsed.Ex], func(e float64) bool { return e > measures.DefaultOmega }) {
		t.Values[parsed.Ex] = nil
		d.once("", parsed.Warning, t,
			"the column ex is not used, as its values are too large for life expectancies; "+
				"if it is the exposure, call it that")
	}
}

// printSlack is how far life expectancy may be from the printed one, beyond rounding, before that is told.
const printSlack = 0.05

// compareWithPrint warns of the series' largest difference from the life expectancy that its tables print.
func (d *draft) compareWithPrint() {
	var worst *builtYear
	differing, largest := 0, 0.0
	for i := range d.years {
		y := &d.years[i]
		printed := at(y.source, parsed.Ex, 0)
		if math.IsNaN(printed) {
			continue
		}
		gap := math.Abs(lifeExpectancy(y.Table) - printed)
		if gap > printSlack && gap > printSlack+lastDigit(y.source.Values[parsed.Ex])/2 {
			differing++
			if gap > largest {
				worst, largest = y, gap
			}
		}
	}
	if worst != nil {
		d.report(parsed.Warning, worst.source, 0,
			"life expectancy is %.2f, where the table prints %.2f; "+
				"of the series' %d tables, %d differ so, and this one most; "+
				"check that each column holds what its name says",
			lifeExpectancy(worst.Table), at(worst.source, parsed.Ex, 0), len(d.years), differing)
	}
}

// warnOfOtherReading tells a series whose one column may be qx or mx what the other reading would give.
func (d *draft) warnOfOtherReading() {
	i := slices.IndexFunc(d.years, func(y builtYear) bool { return y.source.Doubtful })
	if i < 0 {
		return
	}
	y, taken, other := d.years[i], parsed.Qx, parsed.Mx
	if y.source.Values[taken] == nil {
		taken, other = other, taken
	}
	swapped := *y.source
	swapped.Values[other], swapped.Values[taken] = swapped.Values[taken], nil
	trial, gives := &draft{Series: d.Series, options: d.options}, "no life table"
	if built, err := trial.lifeTable(&swapped); err == nil {
		gives = fmt.Sprintf("%.2f", lifeExpectancy(built.Table))
	}
	d.report(parsed.Warning, y.source, 0,
		"nothing says whether the numbers are qx or mx; they are taken as %s, which gives a life expectancy of %.2f, "+
			"where %s gives %s; settle it with --values qx or --values mx",
		taken, lifeExpectancy(y.Table), other, gives)
}

// lifeExpectancy returns the life expectancy at a table's first age.
func lifeExpectancy(t measures.Table) float64 { return screen.MeanAgeAtDeath(t) - t.Age[0] }

// widestBounds is the most years by which suppressed cells may leave life expectancy open.
const widestBounds = 1

// boundSuppressed says between what the life expectancy of a table with suppressed deaths lies. It
// returns errReported if that leaves too much open.
func (d *draft) boundSuppressed(y *builtYear) error {
	t := y.source
	reach := t.Values[parsed.Suppressed] // how far each count may be from the true one, either way
	if reach == nil {
		return nil
	}
	var bounds [2]float64
	for i, sign := range []float64{1, -1} {
		deaths := floats.AddScaledTo(make([]float64, len(reach)), t.Values[parsed.Deaths], sign, reach)
		data := d.countsData(t)
		data.Deaths = deaths
		bounds[i] = math.NaN()
		if result, err := estimate.Table(data, d.options.Options); err == nil {
			bounds[i] = lifeExpectancy(result.Table)
		}
	}
	ages := len(reach) - floats.Count(func(r float64) bool { return r == 0 }, reach)
	if bounds[1]-bounds[0] <= widestBounds {
		d.adjusted("suppressed counts bounded", parsed.Warning, t, 0,
			"the deaths at %d ages are suppressed, and are taken at the middle of their bounds; "+
				"life expectancy lies between %.2f and %.2f", ages, bounds[0], bounds[1])
		return nil
	}
	d.report(parsed.Warning, t, 0,
		"skipped the year: the deaths at %d ages are suppressed, "+
			"which leaves life expectancy anywhere from %.1f to %.1f; get wider age groups or more years together",
		ages, bounds[0], bounds[1])
	d.counts = slices.DeleteFunc(d.counts, func(c parsed.Table) bool { return c.Year == t.Year })
	return errReported
}
