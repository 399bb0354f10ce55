package panels

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/transform"
)

type gapsTable struct {
	byMeasure
	Gap, Versus          outputs.TextColumn
	Difference, Outlives outputs.FloatColumn
}

func (t *gapsTable) label(d *difference, size float64) {
	t.Gap.Set(d.gap)
	t.Versus.Set(d.versus)
	t.Difference.Set(size)
	t.Outlives.Set(d.outlives)
}

type gapDecompositionsTable struct {
	byAge
	Gap outputs.TextColumn
}

func (t *gapDecompositionsTable) label(d *difference) { t.Gap.Set(d.gap) }

type gapCauseDecompositionsTable struct {
	byCause
	Gap outputs.TextColumn
}

func (t *gapCauseDecompositionsTable) label(d *difference) { t.Gap.Set(d.gap) }

// Benchmarks holds the life tables that the gaps to a population are measured from, in the order of their years.
// They are found before the run proper, and only read during it.
type Benchmarks map[Benchmark][]measured

// A Benchmark names the tables of one gap that the series of one source and sex are compared with.
type Benchmark struct{ Gap, Source, Sex string }

// AddBenchmark adds those years of a series to a gap's benchmark for which keep is true.
func (w *Worker) AddBenchmark(gap string, s *transform.Series, keep func(year int) bool) {
	b := Benchmark{gap, s.Source, s.Sex}
	for _, y := range w.measured(s) {
		if keep(y.Year) {
			w.Benchmarks[b] = append(w.Benchmarks[b], y.detached())
		}
	}
	slices.SortFunc(w.Benchmarks[b], func(a, b measured) int { return a.Year - b.Year })
}

// detached returns a copy that does not keep the rest of its series in memory.
func (y measured) detached() measured {
	y.Age, y.Mx, y.Ax, y.Exposure = slices.Clone(y.Age), slices.Clone(y.Mx), slices.Clone(y.Ax), nil
	y.Shares = slices.Clone(y.Shares)
	for c := range y.Shares {
		y.Shares[c] = slices.Clone(y.Shares[c])
	}
	return y
}

// measured returns a series' life tables with their results, and fills no rows.
func (w *Worker) measured(s *transform.Series) []measured {
	years := w.unmeasured(s)
	w.calculator.Each(tablesOf(years), func(i int, e *measures.Evaluation) { years[i].take(e) })
	return years
}

// WantsGaps reports whether the settings ask for any table of gaps.
func WantsGaps(o configs.Output) bool {
	return Wanted(o, outputs.Gaps) || Wanted(o, outputs.GapDecompositions) || Wanted(o, outputs.GapCauseDecompositions)
}

// gaps fills the tables of gaps for a series, and returns the names of the gaps that it has.
func (w *Worker) gaps(s *series) (names []string) {
	if !WantsGaps(w.Output) {
		return nil
	}
	sibling := func(subgroup, sex string) []measured {
		for _, other := range s.Siblings {
			if other != s.Series && other.Sex == sex && strings.EqualFold(other.Subgroup, subgroup) {
				return w.measured(other)
			}
		}
		return nil
	}
	var list []difference
	if w.Gaps.Sex && s.Sex == parsed.Female {
		list = w.pairUp(configs.SexGap, s, sibling(s.Subgroup, parsed.Male))
	}
	for _, gap := range w.Gaps.To {
		var pairs []difference
		switch {
		case gap.Year != 0:
			pairs = w.toBaseYear(gap, s)
		case gap.Expected:
			pairs = toExpected(gap, s)
		case gap.Subgroup != "":
			pairs = w.pairUp(gap.Name, s, sibling(gap.Subgroup, s.Sex))
		case !strings.EqualFold(gap.Population, s.Population) || s.Subgroup != parsed.All:
			// The record holder keeps its row, with a gap of 0, so that each series is whole.
			pairs = w.pairUp(gap.Name, s, w.Benchmarks[Benchmark{gap.Name, s.Source, s.Sex}])
		}
		if pairs != nil {
			list, names = append(list, pairs...), append(names, gap.Name)
		}
	}
	slices.SortFunc(list, func(a, b difference) int {
		return cmp.Or(a.to.Year-b.to.Year, strings.Compare(a.gap, b.gap))
	})
	w.differences(list, &w.tables.gapDecompositions, &w.tables.gaps, &w.tables.gapCauseDecompositions)
	return names
}

// newGap returns the gap of one table from another that starts at the same age.
func newGap(name string, from, to *measured) difference {
	outlives := to.Outlives(from.Table, measures.Span{From: to.Age[0]})
	return difference{from: from, to: to, gap: name, versus: from.Name().String(), outlives: outlives}
}

// toBaseYear returns the gap of each of a series' tables from its own table that covers the base year.
func (w *Worker) toBaseYear(gap configs.Gap, s *series) (list []difference) {
	base := slices.IndexFunc(s.years, func(y measured) bool { return y.Year == gap.Year })
	if base < 0 {
		base = slices.IndexFunc(s.years, func(y measured) bool { return y.Year < gap.Year && gap.Year <= y.LastYear })
	}
	for i := 0; base >= 0 && i < len(s.years); i++ {
		if s.years[i].Age[0] == s.years[base].Age[0] {
			list = append(list, newGap(gap.Name, &s.years[base], &s.years[i]))
		}
	}
	if unmatched := len(s.years) - len(list); unmatched > 0 {
		w.report(parsed.Note, s.Key, 0,
			"%d of its tables have no gap %s, as it has no table of %d with their first age",
			unmatched, gap.Name, gap.Year)
	}
	return list
}

// toExpected returns the gap of each of a series' shock years from its forecast.
func toExpected(gap configs.Gap, s *series) (list []difference) {
	for i := range s.years {
		if expected := s.expected[s.years[i].Year]; expected != nil {
			d := newGap(gap.Name, expected, &s.years[i])
			d.versus = "expected"
			list = append(list, d)
		}
	}
	return list
}

// pairUp returns the gap of each of a series' tables from the other one of the same years.
func (w *Worker) pairUp(gap string, s *series, others []measured) (list []difference) {
	unmatched := 0
	for i := range s.years {
		to := &s.years[i]
		j, found := slices.BinarySearchFunc(others, to.Year, func(y measured, year int) int { return y.Year - year })
		if !found || others[j].LastYear != to.LastYear || others[j].Age[0] != to.Age[0] {
			unmatched++
			continue
		}
		list = append(list, newGap(gap, &others[j], to))
	}
	if unmatched > 0 && len(others) > 0 {
		w.report(parsed.Note, s.Key, 0,
			"%d of its tables have no gap %s, as the other side has none of the same years and first age",
			unmatched, gap)
	}
	return list
}
