package transform

import (
	"slices"

	"github.com/apache/arrow/go/v15/arrow"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/estimate"
)

// A Series is the unit of work: one population, subgroup and sex, in all its years. Each record
// has a row for each year and age, and starts with the columns year, last_year and age. Its
// buffers are Go's own, so it need not be released.
type Series struct {
	parsed.Key
	// Tables goes on with mx, ax and exposure, and then each cause's share of the deaths.
	// What a year lacks is NaN.
	Tables arrow.Record
	// Deaths and Births go on with events, exposure, the age at which the last group ends, and then each
	// cause's deaths. They are on the input's own ages.
	Deaths, Births arrow.Record
	// Ungrouped is like Deaths, by single age up to 110+. It is nil unless every table was smoothed.
	Ungrouped arrow.Record
	// Parts are the subgroups that the series is the whole of.
	Parts []*Series
	// Unsplit lists the years in which some subgroup has no counts, so that Parts are not the whole.
	Unsplit []int
	// OtherSexes holds the same subgroup's women and men, but for this series itself. They are
	// there even if they were not selected, as long as the input has their counts.
	OtherSexes []*Series
	// Level is that of the population.
	Level parsed.Level
	// Members are the populations that a merged one is the sum of, without their series.
	Members []parsed.Population
	// Siblings holds all the population's series that have results, this one among them.
	Siblings []*Series

	details map[int]detail // by year
}

// A detail is what a life table has beside its columns.
type detail struct {
	origin  *measures.Origin
	flags   []string
	file    string
	weights []float64
	people  []float64
}

// A Year is one life table of a Series. Its slices are the record's own buffers.
type Year struct {
	Year, LastYear int
	measures.Table
	Exposure []float64   // nil if not known
	Shares   [][]float64 // by cause and age; nil if the year has no causes
	// Flags are the checks of package screen that the table fails; nil if it can be believed.
	Flags []string
	// Weights are the sizes that the input gives a subgroup, or nil. All but the first are NaN for a cohort.
	Weights []float64
	// People is a subgroup's size by age, where its whole is pooled by weights. Else it is nil.
	People []float64
}

// Counts are a year's deaths or births. The slices are the record's own buffers.
type Counts struct {
	Year, LastYear        int
	Age, Events, Exposure []float64
	// End is the age at which the last group ends, or 0 if that is open.
	End float64
	// Causes holds the deaths from each cause, sorted by name. It is nil if the year has no causes.
	Causes []parsed.Cause
}

// File returns the input file that the life table of a year was made from, or "" if the series has none.
func (s *Series) File(year int) string { return s.details[year].file }

// Causes returns the causes that any year has, sorted. Year.Shares is in this order.
func (s *Series) Causes() (names []string) {
	for _, c := range causeColumns(s.Tables) {
		names = append(names, c.name)
	}
	return names
}

// Years returns the life tables in the order of their years. Their Omega is 0, for the default.
func (s *Series) Years() (years []Year) {
	age, mx, ax := floatColumn(s.Tables, ageName), floatColumn(s.Tables, mxName), floatColumn(s.Tables, axName)
	exposure, causes := floatColumn(s.Tables, exposureName), causeColumns(s.Tables)
	years = slices.Grow(years, len(s.details))
	for _, rows := range yearsOf(s.Tables) {
		y := Year{Year: rows.year, LastYear: rows.lastYear}
		y.Table = measures.Table{Age: rows.of(age), Mx: rows.of(mx), Ax: rows.of(ax), Sex: s.Sex}
		y.Origin, y.Flags = s.details[y.Year].origin, s.details[y.Year].flags
		y.Weights, y.People = s.details[y.Year].weights, s.details[y.Year].people
		y.Exposure = rows.known(exposure)
		for _, c := range causes {
			if shares := rows.known(c.values); shares != nil {
				y.Shares = append(y.Shares, shares)
			}
		}
		years = append(years, y)
	}
	return years
}

// CountsOf returns the years of a Series' Deaths or Births in order. It panics on a record that
// lacks their columns.
func CountsOf(record arrow.Record) (counts []Counts) {
	age, events := floatColumn(record, ageName), floatColumn(record, eventsName)
	exposure := floatColumn(record, exposureName)
	causes := causeColumns(record)
	years := yearsOf(record)
	counts = slices.Grow(counts, len(years))
	for _, rows := range years {
		c := Counts{Year: rows.year, LastYear: rows.lastYear}
		c.Age, c.Events, c.Exposure = rows.of(age), rows.of(events), rows.of(exposure)
		if record.Schema().HasField(endName) {
			c.End = floatColumn(record, endName)[rows.start]
		}
		for _, cause := range causes {
			if deaths := rows.known(cause.values); deaths != nil {
				c.Causes = append(c.Causes, parsed.Cause{Name: cause.name, Values: deaths})
			}
		}
		counts = append(counts, c)
	}
	return counts
}

// pack copies a draft's tables and counts into the records of a Series.
func (d *draft) pack() *Series {
	var sources []parsed.Table
	rows := 0
	for _, y := range d.years {
		rows += len(y.Age)
		if y.source.Causes != nil {
			sources = append(sources, *y.source)
		}
	}
	causes := causesIn(sources)

	p := newPacker(rows)
	age, mx, ax, exposure := p.column(ageName), p.column(mxName), p.column(axName), p.column(exposureName)
	var shares []*column
	for _, name := range causes {
		shares = append(shares, p.cause(name))
	}
	details := map[int]detail{}
	for _, y := range d.years {
		details[y.source.Year] = detail{
			origin: y.Origin, flags: y.flags, file: y.source.File, weights: y.weights(), people: d.people(&y),
		}
		age.add(y.Age)
		mx.add(y.Mx)
		ax.add(y.Ax)
		exposure.add(y.Exposure)
		for c, values := range y.shares(causes) {
			shares[c].add(values)
		}
		p.endYear(y.source, len(y.Age))
	}
	return &Series{
		Key: d.Key, Tables: p.record(), details: details, Unsplit: d.unsplit,
		Deaths: packCounts(d.counts, parsed.Deaths), Births: packCounts(d.births, parsed.Births),
		Ungrouped: d.packUngrouped(),
	}
}

// packUngrouped returns the record of the smoothed tables' counts, or nil if some table is not smoothed.
func (d *draft) packUngrouped() arrow.Record {
	var tables []parsed.Table
	for _, y := range d.years {
		first := y.Age[0]
		if y.unnarrowed != nil {
			y = *y.unnarrowed
		}
		if !slices.Contains(y.Steps, estimate.Smoothed) {
			return nil
		}
		t := parsed.Table{Year: y.source.Year, LastYear: y.source.LastYear, Age: y.Age}
		t.Values[parsed.Deaths], t.Values[parsed.Exposure] = y.Deaths, y.Exposure
		tables = append(tables, startAt(t, first))
	}
	if tables == nil {
		return nil
	}
	return packCounts(tables, parsed.Deaths)
}

// packCounts returns the record of deaths or of births with their exposures.
func packCounts(tables []parsed.Table, counted parsed.Column) arrow.Record {
	rows := 0
	for i := range tables {
		rows += len(tables[i].Age)
	}
	p := newPacker(rows)
	age, events, exposure := p.column(ageName), p.column(eventsName), p.column(exposureName)
	end, causes := p.column(endName), map[string]*column{}
	for _, name := range causesIn(tables) {
		causes[name] = p.cause(name)
	}
	for i := range tables {
		t := &tables[i]
		age.add(t.Age)
		events.add(t.Values[counted])
		exposure.add(t.Values[parsed.Exposure])
		for range t.Age {
			end.values = append(end.values, t.End)
		}
		for _, cause := range t.Causes {
			causes[cause.Name].add(cause.Values)
		}
		p.endYear(t, len(t.Age))
	}
	return p.record()
}
