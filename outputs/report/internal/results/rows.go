package results

import (
	"cmp"
	"math"
	"slices"

	"lifespan/measures"
	"lifespan/outputs/internal/stored"
	"lifespan/outputs/report/internal/words"
)

// A Row is a row of some table.
type Row = stored.Row

// A Where selects rows.
type Where = stored.Where

// A Series names the rows of one population, subgroup and sex.
type Series struct{ Source, Population, Subgroup, Sex string }

var seriesColumns = []string{"source", "population", "subgroup", "sex"}

// SeriesOf returns the series of a row.
func SeriesOf(r Row) Series {
	return Series{r.Text("source"), r.Text("population"), r.Text("subgroup"), r.Text("sex")}
}

// Where selects the series' rows.
func (s Series) Where() Where {
	return Where{"source": s.Source, "population": s.Population, "subgroup": s.Subgroup, "sex": s.Sex}
}

// OfSex returns the same people's series of a sex.
func (s Series) OfSex(sex string) Series { return Series{s.Source, s.Population, s.Subgroup, sex} }

// OfSubgroup returns the series of one of the same population's subgroups.
func (s Series) OfSubgroup(subgroup string) Series {
	return Series{s.Source, s.Population, subgroup, s.Sex}
}

func (s Series) place() place { return place{s.Source, s.Population} }

// CoreMeasures returns the names of the measures that have decompositions.
func CoreMeasures() (names []string) {
	for m := range measures.NumCore {
		names = append(names, m.String())
	}
	return names
}

// Year returns a row's year.
func Year(r Row) float64 { return r.Number("year") }

// YearsOf names the year, or span of years, of a row of the table measures.
func YearsOf(r Row) string { return words.Span(Year(r), r.Number("last_year")) }

// FirstAge returns the age at which the life table of a row of measures starts.
func FirstAge(r Row) float64 { return r.Number("age") }

// ByValue returns the order of rows by a column.
func ByValue(column string) func(a, b Row) int {
	return func(a, b Row) int { return cmp.Compare(a.Number(column), b.Number(column)) }
}

// IsFlagged reports whether a row of the table measures is of a life table that failed a check.
func IsFlagged(r Row) bool { return r.Text("flags") != "" }

// Split cuts rows into the runs that have the same label, in order.
func Split[L comparable](rows []Row, label func(Row) L) (runs [][]Row) {
	for start, end := 0, 0; start < len(rows); start = end {
		for first := label(rows[start]); end < len(rows) && label(rows[end]) == first; {
			end++
		}
		runs = append(runs, rows[start:end])
	}
	return runs
}

// Filter returns the rows that are kept, or nil.
func Filter(rows []Row, keep func(Row) bool) (kept []Row) {
	for _, r := range rows {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// Having returns the rows that have a text in a column.
func Having(rows []Row, column, text string) []Row {
	return Filter(rows, func(r Row) bool { return r.Text(column) == text })
}

// InYear returns the rows of one year.
func InYear(rows []Row, year float64) []Row {
	return Filter(rows, func(r Row) bool { return Year(r) == year })
}

// Covering returns those rows of the table measures whose years include one.
func Covering(rows []Row, year float64) []Row {
	return Filter(rows, func(r Row) bool { return yearsAway(r, year) == 0 })
}

// Latest returns the rows of the last n years that sorted rows have.
func Latest(rows []Row, n float64) []Row {
	if len(rows) == 0 {
		return nil
	}
	last := Year(rows[len(rows)-1])
	return Filter(rows, func(r Row) bool { return Year(r) > last-n })
}

// Nearest returns the one of some rows of the table measures whose years are nearest to a year.
func Nearest(rows []Row, year float64) Row {
	return slices.MinFunc(rows, func(a, b Row) int {
		byStart := cmp.Compare(math.Abs(Year(a)-year), math.Abs(Year(b)-year))
		return cmp.Or(cmp.Compare(yearsAway(a, year), yearsAway(b, year)), byStart)
	})
}

// yearsAway returns how far a year lies outside those of a row of the table measures.
func yearsAway(r Row, year float64) float64 { return max(Year(r)-year, year-r.Number("last_year"), 0) }

// Column returns the rows' numbers in a column.
func Column(rows []Row, name string) []float64 {
	values := make([]float64, len(rows))
	for i, r := range rows {
		values[i] = r.Number(name)
	}
	return values
}

// ByYear returns a column's value in each of some rising years, or NaN where there is no row.
func ByYear(years []float64, rows []Row, name string) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(years))
	for _, r := range rows {
		if i, found := slices.BinarySearch(years, Year(r)); found {
			values[i] = r.Number(name)
		}
	}
	return values
}
