// Package transform turns what was parsed into checked life tables, as Arrow records.
//
// [Population] takes all that the input has for one population. It joins deaths to exposures, adds
// subgroups up to their whole, and builds each year's life table from the best columns at hand:
// counts, or else the most exact of probabilities, rates and survivors. What it skips, assumes or
// refuses comes back as problems. It knows no file format, and asks
// [parsed.Producer] what a source is like.
package transform

import (
	"errors"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
	"lifespan/measures/screen"
)

// Options say how life tables are made from counts and rates. A published table is never remodelled.
// The zero value models the old ages, and neither smooths nor pools.
type Options struct {
	estimate.Options
	// PoolYears, if above 1, adds counts up over blocks of so many years. The blocks count from the year
	// PoolFrom. If that is 0, they count from a population's first year in the user's own tables, and
	// start at multiples of PoolYears in a database.
	PoolYears, PoolFrom int
	// FromAge drops the ages below it from every finished table, published or not.
	FromAge int
	// AbridgeTo, if above 0, then groups each table to 0, 1-4, 5-9 and so on, up to that open age.
	AbridgeTo int
	// AddTotal adds women's and men's counts up to the sex total, in the years that the input has none for.
	AddTotal bool
	// Merges, if set, adds up subgroups and causes. Merged populations come with their members instead.
	Merges *parsed.Merges
}

// Population is [Options.Population] with the default options.
func Population(p parsed.Population) (series []*Series, problems []parsed.Problem) {
	return Options{}.Population(p)
}

// Population builds a population's series, in the order of their keys. Subgroups get their pooled
// population as subgroup all.
//
// Each table of p needs rising ages, and a value for each age in every column that it has. A series
// with an error is left out, and the problems say why.
func (o Options) Population(p parsed.Population) (series []*Series, problems []parsed.Problem) {
	all := o.drafts(p)
	drafts := slices.DeleteFunc(slices.Clone(all), func(d *draft) bool { return d.unselected })
	packed := map[*draft]*Series{}
	for _, d := range all {
		if !d.unselected || d.Sex != parsed.Total { // the other sex bears on a table, selected or not
			d.build()
		}
	}
	for _, d := range drafts {
		d.mixByWeight()
	}
	for _, d := range drafts {
		d.flagByOtherSex()
	}
	for _, d := range drafts {
		d.narrow()
		problems = append(problems, d.problems...)
		if d.errors == 0 && len(d.years)+len(d.counts)+len(d.births) > 0 {
			packed[d] = d.pack()
		}
	}
	for _, d := range all {
		if d.unselected && d.Sex != parsed.Total && len(d.counts) > 0 {
			d.narrow()
			packed[d] = d.pack()
		}
	}
	among := func(list []*draft, but *draft) (found []*Series) {
		for _, d := range list {
			if d != but && packed[d] != nil {
				found = append(found, packed[d])
			}
		}
		return found
	}
	for _, d := range drafts {
		if s := packed[d]; s != nil {
			s.Parts, s.OtherSexes = among(d.parts, nil), among(d.sexes, d)
			series = append(series, s)
		}
	}
	var members []parsed.Population
	for _, member := range p.Members {
		members = append(members, parsed.Population{Source: member.Source, Code: member.Code, Level: member.Level})
	}
	for _, s := range series {
		s.Siblings, s.Level, s.Members = series, p.Level, members
	}
	return series, problems
}

// drafts gathers what each of a population's series is to be made from.
func (o Options) drafts(p parsed.Population) []*draft {
	all := o.withWholes(p)
	o.poolYears(all)
	pairSexes(all)
	return all
}

// withWholes returns the drafts of a population's own series, and those of their sums.
func (o Options) withWholes(p parsed.Population) (all []*draft) {
	if p.Merged {
		return addPooled(o.membersAsSubgroups(p))
	}
	all = o.mergeSubgroups(o.gathered(p))
	if o.AddTotal {
		all = addTotals(all)
	}
	return addPooled(all)
}

// gathered returns a draft for each series that the input has.
func (o Options) gathered(p parsed.Population) (all []*draft) {
	var lenders []*draft
	if p.Lender != nil {
		unmerged := o
		unmerged.Merges = nil
		lenders = unmerged.drafts(*p.Lender)
	}
	for i, s := range slices.Concat(p.Series, p.Unselected) {
		d := &draft{Series: s, options: o, unselected: i >= len(p.Series)}
		all = append(all, d)
		if !d.wellFormed() {
			continue
		}
		d.mergeCauses()
		if p.Lender != nil {
			d.borrow(lenders)
		} else {
			d.gather()
		}
	}
	judgeLastAges(all)
	judgeSpans(all)
	return all
}

// A draft is a series being built.
type draft struct {
	parsed.Series
	options    Options
	unselected bool // it only informs the other sex

	sources []parsed.Table // what each year's life table is to be made from
	counts  []parsed.Table // deaths with exposures
	births  []parsed.Table // with exposures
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
	// narrowed is the table as it was before the options cut or abridged it, or nil.
	narrowed *builtYear
}

// maxErrors bounds the errors reported for one series.
const maxErrors = 5

// report records a problem at the i-th age of a table.
func (d *draft) report(severity parsed.Severity, t *parsed.Table, i int, format string, args ...any) {
	d.record(skipIf(t, t.Problem(severity, d.Key, i, format, args...)))
}

// skipIf makes an error a warning if its table is a producer's, whose defect only skips it.
func skipIf(t *parsed.Table, p parsed.Problem) parsed.Problem {
	if p.Severity == parsed.Error && t.Skippable {
		defect, _, _ := strings.Cut(p.Message, "; ")
		p.Severity, p.Message = parsed.Warning, "skipped the year: "+defect
	}
	return p
}

// refuseSeries records an error that is no one table's defect.
func (d *draft) refuseSeries(t *parsed.Table, message string) {
	d.record(t.Problem(parsed.Error, d.Key, 0, "%s", message))
}

// adjusted is like report, for something that changed the input's numbers in a way that kind names.
func (d *draft) adjusted(kind string, severity parsed.Severity, t *parsed.Table, i int, format string, args ...any) {
	p := t.Problem(severity, d.Key, i, format, args...)
	p.Adjustment = kind
	d.record(p)
}

// once records a problem that may hold for many years, without a year and only the first time.
// kind is as for adjusted, or empty.
func (d *draft) once(kind string, severity parsed.Severity, t *parsed.Table, message string) {
	if d.isNew(message) {
		d.record(parsed.Problem{Severity: severity, File: t.File, Key: d.Key, Message: message, Adjustment: kind})
	}
}

// firstOf is like report for a warning, but only for the series' first problem of a sort.
func (d *draft) firstOf(sort string, t *parsed.Table, i int, format string, args ...any) {
	if d.isNew(sort) {
		d.report(parsed.Warning, t, i, format, args...)
	}
}

// isNew reports whether this is the first call with a text.
func (d *draft) isNew(text string) bool {
	if d.said[text] {
		return false
	}
	if d.said == nil {
		d.said = map[string]bool{}
	}
	d.said[text] = true
	return true
}

func (d *draft) record(p parsed.Problem) {
	if p.Severity == parsed.Error {
		d.errors++
		if d.errors > maxErrors {
			return
		}
	}
	d.problems = append(d.problems, p)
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
			d.report(parsed.Warning, t, 0, "skipped the year: %v; set life_tables.pool_years, or add groups together", err)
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
