package panels

import (
	"slices"

	"lifespan/configs"
	"lifespan/measures/summary"
	"lifespan/outputs"
)

type correlationsTable struct {
	grouped
	Measure outputs.TextColumn
	Year, N outputs.IntColumn
	Pearson outputs.FloatColumn
}

type jointChangesTable struct {
	grouped
	Measure                            outputs.TextColumn
	YearFrom, YearTo, N                outputs.IntColumn
	LongerMoreEqual, LongerLessEqual   outputs.FloatColumn
	ShorterMoreEqual, ShorterLessEqual outputs.FloatColumn
	Unchanged                          outputs.FloatColumn
}

type bestPracticeTable struct {
	grouped
	Measure, Population outputs.TextColumn
	Year, N             outputs.IntColumn
	Value, ThresholdAge outputs.FloatColumn
}

// Summaries fills the tables that summarize a group.
func (w *Worker) Summaries(g *Group) Output {
	w.meter.Time("summarize", func() {
		panel := summary.NewPanel(g.observations)
		w.correlations(g, panel)
		w.jointChanges(g, panel)
		w.bestPractice(g, panel)
		for _, year := range panel.Years() {
			r := w.ranking(g, year, panel.Year(year))
			w.crossings(g, r)
			w.robustness(g, r)
		}
		for _, m := range normalizedByName {
			for _, year := range panel.Years() {
				r := w.normRanking(g, m, year, panel.Year(year))
				w.normRobustness(g, r)
				w.normCrossings(g, r)
			}
		}
	})
	return w.finish()
}

func (w *Worker) correlations(g *Group, panel *summary.Panel) {
	t := &w.tables.correlations
	if !t.wanted {
		return
	}
	for _, m := range inequalityByName {
		for _, c := range panel.Correlations(m, w.Design.Summaries.Window) {
			t.add(g, 1)
			t.Measure.Set(m.String())
			t.Year.Set(c.Year)
			t.N.Set(c.N)
			t.Pearson.Set(c.Pearson)
		}
	}
}

func (w *Worker) jointChanges(g *Group, panel *summary.Panel) {
	t := &w.tables.jointChanges
	if !t.wanted {
		return
	}
	periods := w.periods(panel.Years())
	for _, m := range inequalityByName {
		for _, p := range periods {
			j := panel.JointChange(m, p.First, p.Last)
			if j.N == 0 {
				continue
			}
			t.add(g, 1)
			t.Measure.Set(m.String())
			t.YearFrom.Set(p.First)
			t.YearTo.Set(p.Last)
			t.N.Set(j.N)
			t.LongerMoreEqual.Set(j.LongerMoreEqual)
			t.LongerLessEqual.Set(j.LongerLessEqual)
			t.ShorterMoreEqual.Set(j.ShorterMoreEqual)
			t.ShorterLessEqual.Set(j.ShorterLessEqual)
			t.Unchanged.Set(j.Unchanged)
		}
	}
}

// periods returns the settings' periods, each once, with open ends closed at the years that there are.
func (w *Worker) periods(years []int) (periods []configs.Years) {
	for _, p := range w.Design.Summaries.Periods {
		if p.First == configs.AllYears.First {
			p.First = years[0]
		}
		if p.Last == configs.AllYears.Last {
			p.Last = years[len(years)-1]
		}
		if !slices.Contains(periods, p) {
			periods = append(periods, p)
		}
	}
	return periods
}

func (w *Worker) bestPractice(g *Group, panel *summary.Panel) {
	t := &w.tables.bestPractice
	if !t.wanted {
		return
	}
	for _, m := range coreByName {
		for _, year := range panel.Years() {
			best := panel.BestPractice(m, year)
			if best == nil {
				continue
			}
			t.add(g, 1)
			t.Measure.Set(m.String())
			t.Year.Set(year)
			t.Population.Set(best.Population)
			t.Value.Set(best.Values[m])
			t.ThresholdAge.Set(best.Thresholds[m])
			t.N.Set(panel.Contenders(m, year))
		}
	}
}
