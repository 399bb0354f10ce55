package transform

import (
	"errors"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// A draft is a series being built.
type draft struct {
	parsed.Series
	options    Options
	unselected bool // The user did not ask for it, and it is there only to inform the other sex.

	sources []parsed.Table // what each year's life table is to be made from
	counts  []parsed.Table // deaths with exposures
	births  []parsed.Table // births with exposures
	parts   []*draft       // the subgroups that this series is the whole of
	unsplit []int          // the years in which those are not all there
	weighed bool           // the subgroups have weights in place of counts; a whole and its parts all say so
	sexes   []*draft       // the women and the men of the same subgroup
	years   []builtYear

	problems   []parsed.Problem
	impossible []impossibleYear
	errors     int
	said       map[string]bool // the messages that a series gets only once
}

func (d *draft) producer() parsed.Producer { return parsed.ProducerOf(d.Source) }

// A builtYear is a life table with what it was made from.
type builtYear struct {
	estimate.Result // of a published table, only the Table and perhaps the Exposure
	source          *parsed.Table
	given           screen.Rates // the zero value for a published table
	flags           []string
	openRateBias    float64 // for rates alone, as estimate.OpenRateBias gives it
	// unsmoothed is the table that the counts give without smoothing, if they were smoothed.
	unsmoothed measures.Table
	// unnarrowed is the table as it was before the options cut or abridged it, or nil if they did not.
	unnarrowed *builtYear
}

// build makes the life table of each year that can have one.
func (d *draft) build() {
	d.years = slices.Grow(d.years, len(d.sources))
	for i := range d.sources {
		t := &d.sources[i]
		d.dropImplausible(t)
		y, err := d.lifeTable(t)
		if err == nil {
			d.restore(&y)
			err = d.boundSuppressed(&y)
		}
		if err == nil {
			err = d.screen(&y)
		}
		switch {
		case errors.Is(err, errReported):
			continue
		case errors.Is(err, measures.ErrTooFewDeaths):
			d.report(parsed.Warning, t, 0,
				"skipped the year: %v; set life_tables.pool_years, or add groups together", err)
			continue
		case err != nil:
			d.report(parsed.Error, t, 0, "%v; correct the table", err)
			continue
		}
		d.years = append(d.years, y)
	}
	d.noteRevisions()
	d.compareWithPrint()
	d.warnOfOtherReading()
	d.warnOfOpenRate()
	d.reportImpossible()
}

// exposureOf returns the exposures on a life table's ages, or nil if they are not known.
func (d *draft) exposureOf(t *parsed.Table, ages []float64) []float64 {
	known := *t
	if t.Values[parsed.Exposure] == nil {
		known, _ = sumOverYears(d.Exposures, t)
	}
	if known.Values[parsed.Exposure] == nil {
		return nil
	}
	hasAllAges := len(commonAges(ages, known.Age)) == len(ages) && ages[0] == known.Age[0]
	if !hasAllAges {
		return nil
	}
	exposure := regroup(known.Values[parsed.Exposure], known.Age, ages)
	if firstMissing(exposure) >= 0 || slices.Max(exposure) == 0 {
		return nil
	}
	return exposure
}
