// Package transform turns what was parsed into checked life tables, as Arrow records.
//
// [Population] takes all that the input has for one population. It joins deaths to exposures, adds
// subgroups up to their whole, and builds each year's life table from the best columns at hand:
// counts, then probabilities, rates and survivors. What it skips, assumes or refuses comes back as
// problems. It knows no file format, and asks [parsed.Producer] what a source is like.
package transform

import (
	"errors"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
)

// Population builds a population's series, in the order of their keys. Subgroups get their pooled
// population as subgroup all.
//
// Each table of p needs rising ages, and a value for each age in every column that it has. A series
// with an error is left out, and the problems say why.
func Population(p parsed.Population) (series []*Series, problems []parsed.Problem) {
	var drafts []*draft
	for _, s := range p.Series {
		d := &draft{Series: s}
		if d.wellFormed() {
			d.gather()
		}
		drafts = append(drafts, d)
	}
	drafts = addPooled(drafts)
	packed := map[*draft]*Series{}
	for _, d := range drafts {
		d.build()
		problems = append(problems, d.problems...)
		if d.errors == 0 && len(d.years)+len(d.counts)+len(d.births) > 0 {
			packed[d] = d.pack()
		}
	}
	for _, d := range drafts {
		if s := packed[d]; s != nil {
			for _, part := range d.parts {
				if packed[part] != nil {
					s.Parts = append(s.Parts, packed[part])
				}
			}
			series = append(series, s)
		}
	}
	return series, problems
}

// A draft is a series being built.
type draft struct {
	parsed.Series
	sources []parsed.Table // what each year's life table is to be made from
	counts  []parsed.Table // deaths with exposures
	births  []parsed.Table // with exposures
	parts   []*draft       // the subgroups that this series is the whole of
	years   []builtYear

	problems  []parsed.Problem
	errors    int
	notedOpen bool
}

func (d *draft) producer() parsed.Producer { return parsed.ProducerOf(d.Source) }

// A builtYear is a life table with what it was made from.
type builtYear struct {
	source   *parsed.Table
	table    measures.Table
	exposure []float64
}

// maxErrors bounds the errors reported for one series.
const maxErrors = 5

// report records a problem at the i-th age of a table.
func (d *draft) report(severity parsed.Severity, t *parsed.Table, i int, format string, args ...any) {
	if severity == parsed.Error {
		d.errors++
		if d.errors > maxErrors {
			return
		}
	}
	d.problems = append(d.problems, t.Problem(severity, d.Key, i, format, args...))
}

// lowOpenAge is the open age below which pooling has swallowed most of a table.
const lowOpenAge = 65

// build makes the life table of each year that can have one.
func (d *draft) build() {
	classification := ""
	for i := range d.sources {
		t := &d.sources[i]
		table, err := d.lifeTable(t)
		switch {
		case errors.Is(err, errReported):
			continue
		case errors.Is(err, measures.ErrTooFewDeaths):
			d.report(parsed.Warning, t, 0, "skipped the year: %v; pool several years or groups", err)
			continue
		case err != nil:
			d.report(parsed.Error, t, 0, "%v; correct the table", err)
			continue
		}
		if n := len(table.Age); n < len(t.Age) && table.Age[n-1] < lowOpenAge {
			d.report(parsed.Warning, t, n-1, "the open interval starts at age %g, as the ages above lack deaths or exposure; the results rest on an assumed curve from there", table.Age[n-1])
		}
		if t.Classification != "" {
			if classification != "" && classification != t.Classification {
				d.report(parsed.Note, t, 0, "causes change from %s to %s, which moves some deaths between groups", classification, t.Classification)
			}
			classification = t.Classification
		}
		d.years = append(d.years, builtYear{t, table, d.exposureOf(t, table.Age)})
	}
}

// exposureOf returns the exposures on a life table's ages, or nil if they are not known.
func (d *draft) exposureOf(t *parsed.Table, ages []float64) []float64 {
	known := *t
	if t.Values[parsed.Exposure] == nil {
		known, _ = exposuresFor(d.Exposures, t)
	}
	if known.Values[parsed.Exposure] == nil || len(commonAges(ages, known.Age)) != len(ages) || ages[0] != known.Age[0] {
		return nil
	}
	exposure := regroup(known.Values[parsed.Exposure], known.Age, ages)
	if firstMissing(exposure) >= 0 || slices.Max(exposure) == 0 {
		return nil
	}
	return exposure
}
