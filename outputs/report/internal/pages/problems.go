package pages

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs/report/internal/results"
)

// A showing is a series that is on a page, in one year or, if that is 0, in all the chosen ones.
type showing struct {
	results.Series
	year float64
}

// seriesIn returns the series that some queries each pick out. Those over all populations pick none.
func seriesIn(queries []results.Query) (shown []showing) {
	for _, q := range queries {
		if w := q.Where; w["population"] != "" {
			shown = append(shown, showing{Series: results.Series{
				Source: w["source"], Population: w["population"],
				Subgroup: cmp.Or(w["subgroup"], parsed.All), Sex: w["sex"],
			}})
		}
	}
	return shown
}

// ownProblems are those about what is on a page. One problem often stands for several years and names the first, so
// the warnings about the same series' other years are at hand too.
type ownProblems struct{ Warnings, OtherYears, Notes []problemKind }

// problemsOf returns the problems about some series. Those of their forecasts count only if the page shows these.
func problemsOf(r *results.Results, shown []showing, showsForecasts bool) ownProblems {
	byPopulation := map[string][]showing{}
	for _, s := range shown {
		byPopulation[s.Population] = append(byPopulation[s.Population], s)
	}
	var warnings, otherYears, notes []results.Problem
	for _, p := range r.StoredProblems() {
		isAbout, inYears, overTime := false, false, false
		for _, s := range byPopulation[p.About.Population] {
			if p.IsAbout(s.Series) && (showsForecasts || !p.IsOfForecast()) {
				isAbout, overTime = true, overTime || s.year == 0
				isInFigure := s.year == 0 && (showsForecasts || r.InYears(p.Year))
				inYears = inYears || p.Year == 0 || p.Year == s.year || isInFigure
			}
		}
		// A cross on the page needs its reason, and a missing forecast too.
		isWarning := p.Severity != string(parsed.Note) || p.IsOfFlag() || p.IsOfForecast()
		switch {
		case !isAbout:
		case isWarning && inYears:
			warnings = append(warnings, p)
		case isWarning && overTime:
			otherYears = append(otherYears, p)
		case inYears:
			notes = append(notes, p)
		}
	}
	cutPaths := r.PathCutter()
	return ownProblems{
		problemKinds(warnings, cutPaths), problemKinds(otherYears, cutPaths), problemKinds(notes, cutPaths),
	}
}

// A problemKind is the problems whose messages start alike, but for their numbers.
type problemKind struct {
	Severity, Message string // of the first
	Count             int
	Places            []string // the first few
}

// kindOf returns a message's first words, without digits and what goes with them.
func kindOf(message string) string {
	const mostWords = 7
	var kept []string
	for word := range strings.FieldsSeq(message) {
		if len(kept) == mostWords {
			break
		}
		if !strings.ContainsAny(word, "0123456789") {
			kept = append(kept, word)
		}
	}
	return strings.Join(kept, " ")
}

// problemKinds groups problems, the gravest and commonest first.
func problemKinds(problems []results.Problem, cutPaths func(string) string) (kinds []problemKind) {
	const mostPlaces = 5
	index := map[[2]string]int{}
	for _, p := range problems {
		key := [2]string{p.Severity, kindOf(p.Message)}
		i, known := index[key]
		if !known {
			i, index[key] = len(kinds), len(kinds)
			kinds = append(kinds, problemKind{Severity: p.Severity, Message: cutPaths(p.Message)})
		}
		kinds[i].Count++
		if len(kinds[i].Places) < mostPlaces {
			kinds[i].Places = append(kinds[i].Places, p.Place)
		}
	}
	severities := []parsed.Severity{parsed.Error, parsed.Warning, parsed.Note}
	gravity := func(k problemKind) int { return slices.Index(severities, parsed.Severity(k.Severity)) }
	slices.SortStableFunc(kinds, func(a, b problemKind) int { return cmp.Or(gravity(a)-gravity(b), b.Count-a.Count) })
	return kinds[:min(len(kinds), mostListed)]
}
