package panels

import (
	"cmp"
	"maps"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

type populationsTable struct {
	table
	Source, Population, Name outputs.TextColumn
	Producer, ISO3, Level    outputs.TextColumn
	FirstYear, LastYear      outputs.IntColumn
	InSummaries              outputs.BoolColumn
}

type problemsTable struct {
	keyed
	File, Severity, Message outputs.TextColumn
	Line                    outputs.IntColumn
}

// Populations fills the table populations.
func (w *Worker) Populations(c *Collection, groups []*Group) Output {
	t := &w.tables.populations
	if !t.wanted {
		return Output{}
	}
	summarized := map[parsed.Key]bool{}
	for _, g := range groups {
		for _, o := range g.observations {
			summarized[parsed.Key{Source: g.Source, Population: o.Population}] = true
		}
	}
	type years struct{ first, last int }
	spans := map[parsed.Key]years{}
	for k, s := range c.series {
		span := years{s.years[0][0], s.years[len(s.years)-1][1]}
		if before, ok := spans[populationOf(k)]; ok {
			span = years{min(span.first, before.first), max(span.last, before.last)}
		}
		spans[populationOf(k)] = span
	}
	for _, p := range slices.SortedFunc(maps.Keys(spans), parsed.Key.Compare) {
		t.rows.Add(1)
		t.Source.Set(p.Source)
		t.Population.Set(p.Population)
		t.Name.Set(cmp.Or(c.Places[p].Name, p.Population))
		t.Producer.Set(c.Places[p].Producer)
		t.ISO3.Set(c.Places[p].ISO3)
		t.Level.Set(parsed.LevelNames()[c.Places[p].Level])
		t.FirstYear.Set(spans[p].first)
		t.LastYear.Set(spans[p].last)
		t.InSummaries.Set(summarized[p])
	}
	return w.finish()
}

// Problems fills the table problems, which is written even if it is empty.
func (w *Worker) Problems(problems []parsed.Problem) Output {
	t := &w.tables.problems
	for _, p := range problems {
		t.add(p.Key, cmp.Or(p.Year, outputs.Null), 1)
		t.File.Set(p.File)
		t.Line.Set(cmp.Or(p.Line, outputs.Null))
		t.Severity.Set(string(p.Severity))
		t.Message.Set(p.Message)
	}
	return Output{Chunks: []outputs.Chunk{w.encoder.Encode(t.rows)}}
}
