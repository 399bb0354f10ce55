package panels

import (
	"cmp"
	"math"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/outputs"
)

// A difference is one life table less another: a change since the year before, or a gap. Its rows
// have the key of to.
type difference struct {
	from, to *measured
	// Only a gap has these: its name, the other table's key, and the chance of outliving a member of that.
	gap, versus string
	outlives    float64
}

// other names the table that the difference is from.
func (d *difference) other() string { return cmp.Or(d.versus, d.from.Name().String()) }

// Changes and gaps each have three tables: by age, by cause and by measure. They share the columns below, and each
// adds some of its own that say what the difference is from.

type byAge struct {
	keyed
	Age      outputs.IntColumn
	Measures outputs.MeasureColumns
}

type byCause struct {
	byAge
	Cause outputs.TextColumn
}

type byMeasure struct {
	keyed
	Measure                               outputs.TextColumn
	Early, Late, StandardError, Remainder outputs.FloatColumn
}

func (t *byAge) ages() *byAge             { return t }
func (t *byCause) causes() *byCause       { return t }
func (t *byMeasure) measures() *byMeasure { return t }

// These interfaces let one function fill the tables of changes and those of gaps. The first method returns the
// shared columns, and label fills the table's own columns for the current rows.
type (
	tableByAge interface {
		ages() *byAge
		label(*difference)
	}
	tableByCause interface {
		causes() *byCause
		label(*difference)
	}
	tableByMeasure interface {
		measures() *byMeasure
		label(d *difference, size float64)
	}
)

// differences decomposes pairs of tables that start at the same age.
func (w *Worker) differences(list []difference, ages tableByAge, totals tableByMeasure, causes tableByCause) {
	if ages.ages().wanted || totals.measures().wanted {
		pairs := make([]decompose.Pair, len(list))
		for n, d := range list {
			pairs[n] = decompose.Pair{From: d.from.Table, To: d.to.Table}
		}
		err := w.decomposer.Each(pairs, func(n int, r *decompose.Result) {
			d := &list[n]
			w.explainRemainder(d, r)
			d.fillAges(ages, r)
			d.fillMeasures(totals, r)
		})
		if err != nil {
			panic(err) // only tables that start at different ages could fail
		}
	}
	for n := range list {
		if d := &list[n]; causes.causes().wanted && d.from.Shares != nil && d.to.Shares != nil {
			w.fillCauses(d, causes)
		}
	}
}

// explainRemainder says why a decomposition has a part that no age accounts for.
func (w *Worker) explainRemainder(d *difference, r *decompose.Result) {
	if r.Inexact {
		w.report(parsed.Warning, d.to.Key, d.to.Year,
			"Horiuchi's integral did not settle, and what it misses has a null age; the stepwise method is exact")
	}
	if r.Remainder != nil && study.UnlikeLayouts(&d.from.Side, &d.to.Side) {
		w.report(parsed.Note, d.to.Key, d.to.Year,
			"the age groups differ from those of %s, so the two are decomposed in the groups that they share; "+
				"the layout itself makes %.2f years of the difference in ex and %.2f in edagger, "+
				"which are in remainder",
			d.other(), r.Remainder[measures.Ex], r.Remainder[measures.EDagger])
	}
}

// fillAges adds a row for each age's contributions, and one with a null age for any remainder.
func (d *difference) fillAges(table tableByAge, r *decompose.Result) {
	t := table.ages()
	if !t.wanted {
		return
	}
	t.add(d.to.Key, d.to.Year, len(r.Age))
	table.label(d)
	t.Age.SetEach(r.Age)
	t.Measures.SetEach(r.Contribution)
	if r.Remainder != nil {
		t.add(d.to.Key, d.to.Year, 1)
		table.label(d)
		t.Age.Set(outputs.Null)
		t.Measures.Set(r.Remainder)
	}
}

// fillMeasures adds a row for each core measure, with its whole difference and its early and late parts.
func (d *difference) fillMeasures(table tableByMeasure, r *decompose.Result) {
	t := table.measures()
	if !t.wanted {
		return
	}
	standardErrors := unknownErrors
	if study.Independent(&d.from.Side, &d.to.Side) {
		standardErrors = measures.DifferenceErrors(d.from.errors, d.to.errors)
	}
	for _, m := range coreByName {
		early, late := math.NaN(), math.NaN()
		if m != measures.Ex {
			early, late = r.EarlyLate(int(m), d.from.thresholds[m], d.to.thresholds[m])
		}
		remainder := 0.0
		if r.Remainder != nil {
			remainder = r.Remainder[m]
		}
		t.add(d.to.Key, d.to.Year, 1)
		table.label(d, d.to.values[m]-d.from.values[m])
		t.Measure.Set(m.String())
		t.Early.Set(early)
		t.Late.Set(late)
		t.StandardError.Set(standardErrors[m])
		t.Remainder.Set(remainder)
	}
}

// fillCauses splits a difference by age and cause, and adds those rows.
func (w *Worker) fillCauses(d *difference, table tableByCause) {
	tables, names := study.WithCauses(&d.from.Side, &d.to.Side)
	r, split, err := w.decomposer.ByCause(tables[0], tables[1])
	if err != nil {
		w.report(parsed.Warning, d.to.Key, d.to.Year, "the difference from %s is not split by cause: %v",
			d.from.Name(), err)
		return
	}
	t := table.causes()
	row := func(age int, cause string, contributions []float64) {
		t.add(d.to.Key, d.to.Year, 1)
		table.label(d)
		t.Age.Set(age)
		t.Cause.Set(cause)
		t.Measures.Set(contributions)
	}
	for a, age := range r.Age {
		for c, name := range names {
			contributions := atAge(split[c], a)
			row(int(age), name, contributions[:])
		}
	}
	if r.Remainder != nil {
		row(outputs.Null, "", r.Remainder)
	}
}
