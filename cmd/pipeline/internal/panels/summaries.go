package panels

import (
	"cmp"
	"math"
	"slices"

	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/summary"
	"lifespan/outputs"
)

// omegaBounds are the maximal lifespans up to which rankings are tested.
var omegaBounds = []float64{130, 140, 160, 250, 1000}

// chunkRows bounds the memory of omega_crossings, which grows with the square of the populations.
const chunkRows = 200_000

// Summaries fills the tables that summarize a group.
func (w *Worker) Summaries(g *Group) Output {
	w.meter.Time("summarize", func() {
		panel := summary.NewPanel(g.observations)
		if rows := w.rows[outputs.Correlations]; rows != nil {
			for _, m := range inequalityByName {
				for _, c := range panel.Correlations(m, w.Basis.Summaries.Window) {
					rows.Add(1).Text(g.Source, g.Sex, m.String()).Int(c.Year, c.N).Float(c.Pearson)
				}
			}
		}
		if rows := w.rows[outputs.JointChanges]; rows != nil {
			w.jointChanges(rows, g, panel)
		}
		if rows := w.rows[outputs.BestPractice]; rows != nil {
			for _, m := range coreByName {
				for _, year := range panel.Years() {
					if best := panel.BestPractice(m, year); best != nil {
						rows.Add(1).Text(g.Source, g.Sex, m.String()).Int(year).Text(best.Population).Float(best.Values[m], best.Thresholds[m])
					}
				}
			}
		}
		for _, year := range panel.Years() {
			w.crossings(g, year, panel.Year(year))
		}
	})
	return w.finish()
}

func (w *Worker) jointChanges(rows *outputs.Rows, g *Group, panel *summary.Panel) {
	years := panel.Years()
	var periods []configs.Years
	for _, p := range w.Basis.Summaries.Periods {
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
	for _, m := range inequalityByName {
		for _, p := range periods {
			if j := panel.JointChange(m, p.First, p.Last); j.N > 0 {
				rows.Add(1).Text(g.Source, g.Sex, m.String()).Int(p.First, p.Last, j.N).
					Float(j.LongerMoreEqual, j.LongerLessEqual, j.ShorterMoreEqual, j.ShorterLessEqual, j.Unchanged)
			}
		}
	}
}

// omegas returns a year's standings, its set omega, and the bounds above that.
func (w *Worker) omegas(g *Group, year int, observations []*summary.Observation) (standings []measures.Standing, omega float64, bounds []float64) {
	for _, o := range observations {
		standings = append(standings, w.Options.Standing(&o.Values, g.firstAge))
	}
	omega, _ = w.Omega(year)
	return standings, omega, slices.DeleteFunc(slices.Clone(omegaBounds), func(bound float64) bool { return bound <= omega })
}

func (w *Worker) crossings(g *Group, year int, observations []*summary.Observation) {
	standings, omega, bounds := w.omegas(g, year, observations)
	if rows := w.rows[outputs.OmegaCrossings]; rows != nil {
		var others []string
		summary.Crossings(standings, omega, func(a int, partners []int, at []float64) {
			others = others[:0]
			for _, b := range partners {
				others = append(others, observations[b].Population)
			}
			rows.Add(len(at)).Text(g.Source, g.Sex).Int(year).Text(observations[a].Population).Texts(others).Floats(at)
			if rows.Len() >= chunkRows {
				w.flush(outputs.OmegaCrossings)
			}
		})
	}
	if rows := w.rows[outputs.OmegaRobustness]; rows != nil {
		if pairs, robust := summary.Robustness(standings, omega, bounds); pairs > 0 {
			rows.Add(len(bounds)).Text(g.Source, g.Sex).Int(year).Ints(bounds).Int(pairs).Floats(robust)
		}
	}
}

// Ranks fills omega_ranks for the groups of one source, whose sexes alternate in that table.
func (w *Worker) Ranks(groups []*Group) Output {
	if !w.wants(outputs.OmegaRanks) {
		return Output{}
	}
	type row struct {
		key                  parsed.Key
		year                 int
		omega, values, ranks []float64
	}
	w.meter.Time("summarize", func() {
		var rows []row
		for _, g := range groups {
			panel := summary.NewPanel(g.observations)
			for _, year := range panel.Years() {
				standings, omega, bounds := w.omegas(g, year, panel.Year(year))
				omegas := append([]float64{omega}, bounds...)
				first := len(rows)
				for _, o := range panel.Year(year) {
					key := parsed.Key{Source: g.Source, Population: o.Population, Subgroup: parsed.All, Sex: g.Sex}
					rows = append(rows, row{key, year, omegas, make([]float64, len(omegas)), make([]float64, len(omegas))})
				}
				for j, omega := range omegas {
					for i, rank := range summary.Ranks(standings, omega) {
						rows[first+i].values[j] = standings[i].GiniNorm(omega)
						rows[first+i].ranks[j] = cmp.Or(float64(rank), math.NaN())
					}
				}
			}
		}
		slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.key.Population, b.key.Population) })
		for _, r := range rows {
			if w.add(outputs.OmegaRanks, r.key, r.year, len(r.omega)).Floats(r.omega, r.values).Ints(r.ranks).Len() >= chunkRows {
				w.flush(outputs.OmegaRanks)
			}
		}
	})
	return w.finish()
}
