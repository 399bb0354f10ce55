package pages

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// latest is a few sentences, and a table of the chosen populations' last results.
type latest struct {
	Sentences []string
	Header    []string
	Lines     [][]string
	Terms     []glossary.Term
	measures  []string
}

func latestOf(r *results.Results) (l latest) {
	if r.Chosen == nil {
		return l
	}
	l.measures = []string{"ex", "gini", "edagger"}
	if !slices.Contains(l.measures, r.Measure) {
		l.measures = append(l.measures, r.Measure)
	}
	l.Header = []string{"Population", "Year"}
	for _, measure := range l.measures {
		l.Header = append(l.Header, words.Heading(measure))
	}
	for _, s := range r.Chosen {
		sexes := r.Sexes
		if !slices.Contains(sexes, s.Sex) {
			sexes = []string{s.Sex}
		}
		for _, sex := range sexes {
			for _, last := range results.Latest(r.Measures[s.OfSex(sex)], 1) {
				l.addLine(r, last)
			}
		}
	}
	l.Sentences = append(ownSentences(r, r.Measures[r.Chosen[0]]), rangeSentence(r))
	return l
}

func (l *latest) addLine(r *results.Results, row results.Row) {
	cells := []string{r.FullName(results.SeriesOf(row)), results.YearsOf(row)}
	cells[0] += words.FromAge(results.FirstAge(row))
	if results.IsFlagged(row) {
		cells[0] += " (flagged: " + words.Spaced(row.Text("flags")) + ")"
	}
	for _, measure := range l.measures {
		cells = append(cells, words.Amount(measure, row.Number(measure)))
	}
	l.Lines = append(l.Lines, cells)
}

// ownSentences say how a series stands in its last year, and how it stood ten years before.
func ownSentences(r *results.Results, rows []results.Row) []string {
	last := rows[len(rows)-1]
	from := "at birth"
	if age := results.FirstAge(last); age > 0 {
		from = fmt.Sprint("at age ", age)
	}
	said := []string{fmt.Sprintf("%s, %s: life expectancy %s was %.1f years, and the lifespans of two people "+
		"differed by %.1f years on average, which makes a Gini of %.3f.",
		r.FullName(results.SeriesOf(last)), results.YearsOf(last), from,
		last.Number("ex"), 2*last.Number("aid"), last.Number("gini"))}
	before := results.Nearest(rows, results.Year(last)-10)
	if results.Year(before) < results.Year(last) && results.FirstAge(before) == results.FirstAge(last) {
		said = append(said, fmt.Sprintf("In %s life expectancy was %.1f years, and the Gini %.3f.",
			results.YearsOf(before), before.Number("ex"), before.Number("gini")))
	}
	if flagged := results.Filter(rows, results.IsFlagged); flagged != nil {
		years := words.Span(results.Year(flagged[0]), results.Year(flagged[len(flagged)-1]))
		said = append(said, fmt.Sprintf("Flagged as not believable: %d of its %d tables (%s), "+
			"which puts their changes and gaps in doubt too.", len(flagged), len(rows), years))
	}
	return said
}

// rangeSentence says how the populations range. It is empty if there is only one.
func rangeSentence(r *results.Results) string {
	year := r.CommonYear()
	peers := r.BelievableIn(r.Sexes[0], year)
	if len(peers) < 2 || floats.HasNaN(results.Column(peers, "gini")) {
		return ""
	}
	ends := func(measure string) (least, most results.Row) {
		return slices.MinFunc(peers, results.ByValue(measure)), slices.MaxFunc(peers, results.ByValue(measure))
	}
	name := func(row results.Row) string { return r.Name(results.SeriesOf(row)) }
	typical := results.Nearest(peers, year)
	shortest, longest := ends("ex")
	mostEqual, leastEqual := ends("gini")
	return fmt.Sprintf("Among %s in %d populations in %s%s, life expectancy ran from %.1f years (%s) to %.1f (%s), "+
		"and the Gini from %.3f (%s) to %.3f (%s).",
		words.People[r.Sexes[0]], len(peers), results.YearsOf(typical), words.FromAge(results.FirstAge(typical)),
		shortest.Number("ex"), name(shortest), longest.Number("ex"), name(longest),
		mostEqual.Number("gini"), name(mostEqual), leastEqual.Number("gini"), name(leastEqual))
}
