package job

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/panels"
	"lifespan/configs"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/transform"
)

// findBenchmarks reads the tables that gaps to a population go to. They may come after the series that
// need them, so they take a pass of their own, and the record holders one more. Only those tables are kept.
func (r *run) findBenchmarks(ctx context.Context, catalog *ingest.Catalog) (panels.Benchmarks, error) {
	w := panels.NewWorker(r.Design, r.Meter)
	w.Benchmarks = panels.Benchmarks{}
	gaps := slices.DeleteFunc(slices.Clone(r.Gaps.To), func(g configs.Gap) bool { return g.Population == "" })
	if len(gaps) == 0 || !panels.WantsGaps(r.Output) {
		return nil, nil
	}
	var records map[[2]string]map[int]string
	wanted := map[string]bool{}
	for _, gap := range gaps {
		wanted[strings.ToLower(gap.Population)] = true
	}
	if wanted[configs.Best] {
		var err error
		records, err = r.findRecords(ctx, catalog)
		if err != nil {
			return nil, err
		}
		for _, byYear := range records {
			for population := range maps.Values(byYear) {
				wanted[strings.ToLower(population)] = true
			}
		}
	}
	_, err := pass(ctx, r.Job, catalog, &Reading{}, flow.Stages[*transform.Series]{
		Wants:     func(_, population string) bool { return wanted[strings.ToLower(population)] },
		NewWorker: unchanged,
		Collect: func(s *transform.Series) error {
			for _, gap := range gaps {
				switch {
				case s.Subgroup != parsed.All:
				case strings.EqualFold(gap.Population, configs.Best):
					w.AddBenchmark(gap.Name, s, func(year int) bool { return records[[2]string{s.Source, s.Sex}][year] == s.Population })
				case strings.EqualFold(gap.Population, s.Population):
					w.AddBenchmark(gap.Name, s, func(int) bool { return true })
				}
			}
			return nil
		},
		Forget: func() error { clear(w.Benchmarks); return nil },
	})
	return w.Benchmarks, err
}

// findRecords returns, by source and sex and then by year, the population of best practice in life expectancy.
func (r *run) findRecords(ctx context.Context, catalog *ingest.Catalog) (map[[2]string]map[int]string, error) {
	settings, design := *r.Settings, *r.Design
	settings.Output = configs.Output{Tables: []string{}, Compression: r.Output.Compression}
	design.Settings = &settings
	var all panels.Collection
	places, err := pass(ctx, r.Job, catalog, &Reading{}, flow.Stages[panels.Result]{
		NewWorker: func() func(*transform.Series) panels.Result { return panels.NewWorker(&design, r.Meter).Series },
		Collect:   func(result panels.Result) error { all.Add(result); return nil },
		Forget:    func() error { all = panels.Collection{}; return nil },
	})
	all.Places = places
	records := map[[2]string]map[int]string{}
	for _, g := range all.Groups(r.Summaries) {
		records[[2]string{g.Source, g.Sex}] = g.Records()
	}
	return records, err
}

// unusedGaps warns of the gaps that go to nothing in the input.
func (r *run) unusedGaps(benchmarks panels.Benchmarks) (problems []parsed.Problem) {
	for _, gap := range r.Gaps.To {
		if gap.Year != 0 || gap.Expected {
			if !r.collection.HasGap(gap.Name) && panels.WantsGaps(r.Output) {
				problems = append(problems, parsed.Problem{Severity: parsed.Warning, Message: fmt.Sprintf(
					"no series has the gap %s; a base year must be among the input's, and an expected table needs a forecast and a year of forecast.shock_years", gap.Name)})
			}
			continue
		}
		found := r.collection.Has(gap.Subgroup) || gap.Population != "" && benchmarks == nil
		for b := range benchmarks {
			found = found || b.Gap == gap.Name
		}
		if !found {
			problems = append(problems, parsed.Problem{Severity: parsed.Warning, Message: fmt.Sprintf(
				"the gap %s goes to %s, which has no life table in the run; check the name, and that input.populations selects it", gap.Name, gap.Population+gap.Subgroup)})
		}
	}
	return problems
}
