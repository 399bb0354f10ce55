package job

import (
	"context"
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

// A sourceSex names the populations that compete for a record: those of one source and sex.
type sourceSex struct{ source, sex string }

// findBenchmarks reads the life tables of the populations that the settings' gaps are measured from. They may come
// after the series that need them, so they take a pass of their own, and finding the record holders takes one
// more. Only those tables are kept.
func (r *run) findBenchmarks(ctx context.Context, catalog *ingest.Catalog) (panels.Benchmarks, error) {
	w := panels.NewWorker(r.Design, r.Meter)
	w.Benchmarks = panels.Benchmarks{}
	gaps := slices.DeleteFunc(slices.Clone(r.Gaps.To), func(g configs.Gap) bool { return g.Population == "" })
	if len(gaps) == 0 || !panels.WantsGaps(r.Output) {
		return nil, nil
	}
	var records map[sourceSex]map[int]string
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
					holders := records[sourceSex{s.Source, s.Sex}]
					w.AddBenchmark(gap.Name, s, func(year int) bool { return holders[year] == s.Population })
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
func (r *run) findRecords(ctx context.Context, catalog *ingest.Catalog) (map[sourceSex]map[int]string, error) {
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
	records := map[sourceSex]map[int]string{}
	for _, g := range all.Groups(r.Summaries) {
		records[sourceSex{g.Source, g.Sex}] = g.Records()
	}
	return records, err
}
