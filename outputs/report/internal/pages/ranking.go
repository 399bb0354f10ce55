package pages

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// A standing is one population's row of a ranking.
type standing struct {
	results.Series
	name string
	// unranked says why it has no rank, if it has none.
	unranked string
	// numbers holds the columns of the file that are not text, by name.
	numbers map[string]float64
}

// The ends of the names of a measure's further columns.
const (
	lowEnd  = "_low"
	highEnd = "_high"
	rankEnd = "_rank"
)

func (s standing) Number(column string) float64 { return s.numbers[column] }

func (s standing) Text(column string) string {
	return map[string]string{
		"source": s.Source, "population": s.Population, "name": s.name, "sex": s.Sex, "note": s.unranked,
	}[column]
}

// ranking returns the chosen source's populations in one year, by life expectancy and by the chosen measure.
//
// sort is population or one of the two measures, with a minus before it for the reverse order. Any other stands
// for the chosen measure.
func ranking(r *results.Results, sort string) *Table {
	year, shown := r.CommonYear(), figures.Pair(r.Measure)
	standings := standingsIn(r, year, shown)
	if len(standings) < 2 {
		return nil
	}
	t := &Table{Name: Ranking, terms: shown, columns: rankingColumns(shown)}
	t.Title = fmt.Sprintf("Ranking of %s in %g", words.People[r.Sexes[0]], year)
	t.Title += words.FromAge(r.FirstAgeIn(year))
	t.About = fmt.Sprintf("Rank 1 stands for the highest life expectancy, or for the %s %s. The 95%% intervals are "+
		"for chance in the numbers of deaths, and need exposures. Where two overlap much, their order may be chance.",
		bestEnd(shown[1]), words.InSentence(shown[1]))
	for _, measure := range shown {
		rank(standings, measure)
	}
	by, reversed := strings.CutPrefix(sort, "-")
	if by != "population" && !slices.Contains(shown, by) {
		by, reversed = r.Measure, false
	}
	sortStandings(standings, by, reversed)

	t.Headings = []heading{sortable("Population", "population", by, reversed)}
	t.Headings[0].IsText = true
	for _, measure := range shown {
		byRank := sortable("Rank", measure, by, reversed)
		byValue := heading{Text: words.Heading(measure), sort: byRank.sort}
		t.Headings = append(t.Headings, byRank, byValue, heading{Text: "95% interval"})
	}
	t.Headings = append(t.Headings, heading{Text: "Note", IsText: true})
	for _, s := range standings {
		t.lines = append(t.lines, line{s.cells(shown), slices.Contains(r.Chosen, s.Series)})
		t.rows = append(t.rows, s)
		t.shown = append(t.shown, showing{s.Series, s.numbers["year"]})
		if strings.HasPrefix(s.unranked, "flagged") {
			t.terms = append(slices.Clip(shown), glossary.Flag)
		}
	}
	return t
}

// standingsIn returns the populations whose tables cover a year, without their ranks.
func standingsIn(r *results.Results, year float64, shown []string) (standings []standing) {
	rows := r.TablesIn(r.Wholes(r.Sexes[0]), year)
	errors := standardErrorsOf(r, rows, shown)
	firstAge := r.FirstAgeIn(year)
	for _, row := range rows {
		s := standing{Series: results.SeriesOf(row), numbers: map[string]float64{}}
		for _, column := range []string{"year", "last_year", "age"} {
			s.numbers[column] = row.Number(column)
		}
		s.name = r.PopulationName(s.Series)
		switch {
		case results.IsFlagged(row):
			s.unranked = "flagged: " + words.Spaced(row.Text("flags"))
		case results.FirstAge(row) != firstAge:
			s.unranked = fmt.Sprint("from age ", results.FirstAge(row))
		case !r.IsSummarized(s.Series):
			s.unranked = "left out of the summaries"
		}
		for _, measure := range shown {
			value, reach := row.Number(measure), math.NaN()
			if known, ok := errors[results.Key(row)]; ok {
				reach = chart.Reach95 * known.Number(measure)
			}
			s.numbers[measure] = value
			s.numbers[measure+lowEnd], s.numbers[measure+highEnd] = value-reach, value+reach
		}
		standings = append(standings, s)
	}
	return standings
}

// standardErrorsOf returns the standard errors of some measures in the years of some life tables, by the tables' keys.
func standardErrorsOf(r *results.Results, tables []results.Row, shown []string) map[string]results.Row {
	years := results.Column(tables, "year")
	slices.Sort(years)
	match := results.Where{"source": r.Source, "sex": r.Sexes[0]}
	columns := append([]string{"source", "population", "subgroup", "sex", "year"}, shown...)
	errors := map[string]results.Row{}
	for _, year := range slices.Compact(years) {
		for _, row := range r.RowsIn(outputs.StandardErrors, match, year, columns...) {
			errors[results.Key(row)] = row
		}
	}
	return errors
}

func isInequality(measure string) bool {
	m, _ := measures.Parse(measure)
	return m.Inequality()
}

// bestEnd names the end of a measure's range that has rank 1.
func bestEnd(measure string) string {
	if isInequality(measure) {
		return "lowest"
	}
	return "highest"
}

// rank gives the standings their ranks by a measure. Ties share the better one.
func rank(standings []standing, measure string) {
	score := func(s standing) float64 { // the lower, the better
		switch {
		case s.unranked != "":
			return math.NaN()
		case isInequality(measure):
			return s.numbers[measure]
		}
		return -s.numbers[measure]
	}
	var scores []float64
	for _, s := range standings {
		if !math.IsNaN(score(s)) {
			scores = append(scores, score(s))
		}
	}
	slices.Sort(scores)
	for _, s := range standings {
		s.numbers[measure+rankEnd] = math.NaN()
		if better, found := slices.BinarySearch(scores, score(s)); found {
			s.numbers[measure+rankEnd] = float64(better + 1)
		}
	}
}

// sortStandings orders them by name, or by their rank in a measure. Those without a rank then come last.
func sortStandings(standings []standing, by string, reversed bool) {
	sign := 1
	if reversed {
		sign = -1
	}
	slices.SortStableFunc(standings, func(a, b standing) int {
		x, y := a.numbers[by+rankEnd], b.numbers[by+rankEnd]
		switch {
		case by == "population":
			return sign * words.Alphabetically(a.name, b.name)
		case math.IsNaN(x) || math.IsNaN(y):
			return cmp.Compare(y, x) // which takes NaN for the lowest
		}
		return sign * cmp.Compare(x, y)
	})
}

// sortable returns the heading of a column that the rows can be sorted by. If they are, its link reverses them.
func sortable(text, column, by string, reversed bool) heading {
	switch {
	case column != by:
		return heading{Text: text, sort: column}
	case reversed:
		return heading{Text: text, sort: column, Order: "descending"}
	}
	return heading{Text: text, sort: "-" + column, Order: "ascending"}
}

func (s standing) cells(shown []string) []string {
	cells := []string{s.name}
	for _, measure := range shown {
		interval := "–"
		if low := s.numbers[measure+lowEnd]; !math.IsNaN(low) {
			interval = words.Amount(measure, low) + " to " + words.Amount(measure, s.numbers[measure+highEnd])
		}
		place := words.Number(s.numbers[measure+rankEnd], 0)
		cells = append(cells, place, words.Amount(measure, s.numbers[measure]), interval)
	}
	note := s.unranked
	if s.numbers["last_year"] != s.numbers["year"] {
		note = strings.TrimSpace(words.Span(s.numbers["year"], s.numbers["last_year"]) + " " + note)
	}
	return append(cells, note)
}

// rankingColumns returns those of a ranking's file.
func rankingColumns(shown []string) []outputs.Column {
	columns := []outputs.Column{
		{Name: "source", Type: outputs.Text, Doc: "where the data came from"},
		{Name: "population", Type: outputs.Text, Doc: "the population's code"},
		{Name: "name", Type: outputs.Text, Doc: "its name"},
		{Name: "sex", Type: outputs.Text, Doc: "female, male or total"},
		{Name: "year", Type: outputs.Integer, Doc: "the year, or the first of a span"},
		{Name: "last_year", Type: outputs.Integer, Doc: "the last year of the span"},
		{Name: "age", Type: outputs.Integer, Doc: "the age at which the life table starts"},
	}
	for _, measure := range shown {
		unit := glossary.Unit(measure)
		columns = append(columns, []outputs.Column{
			{Name: measure + rankEnd, Type: outputs.Integer, Doc: "the rank, 1 being the " + bestEnd(measure)},
			{Name: measure, Type: outputs.Double, Unit: unit, Doc: glossary.Of(measure).Meaning},
			{Name: measure + lowEnd, Type: outputs.Double, Unit: unit, Doc: "the lower end of its 95% interval"},
			{Name: measure + highEnd, Type: outputs.Double, Unit: unit, Doc: "the upper end"},
		}...)
	}
	return append(columns, outputs.Column{Name: "note", Type: outputs.Text, Doc: "why the population has no rank"})
}
