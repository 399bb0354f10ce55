// Package flow joins the concurrent stages of a run: gather, load, compute and collect.
package flow

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"strings"

	"golang.org/x/sync/errgroup"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/transform"
)

// Stages says what to do with each series.
type Stages[R any] struct {
	Workers int
	Meter   *Meter
	// Transform says how life tables are made.
	Transform transform.Options
	// NewWorker returns the function by which one goroutine computes.
	NewWorker func() func(*transform.Series) R
	// Wants, if set, says which populations to load.
	Wants func(source, population string) bool
	// Collect receives the results one at a time, in an order that does not depend on Workers.
	Collect func(R) error
	// Forget says that all results so far are void, and will come again.
	Forget func() error
}

// Findings are what the stages learned beside their results.
type Findings struct {
	Problems []parsed.Problem
	// Places holds what is known of each population but its series, under keys with only a source and a population.
	Places map[parsed.Key]parsed.Population
	// Subgroups and Causes hold the names that the input has for them, before any merge.
	Subgroups, Causes map[string]bool
}

// Run passes every series of the input through the stages. All channels are bounded, so memory
// follows the number of workers and not the size of the input. progress is told of each population.
func Run[R any](ctx context.Context, catalog *ingest.Catalog, s Stages[R], progress func(done int)) (Findings, error) {
	for {
		found, err := s.pass(ctx, catalog, progress)
		if !errors.Is(err, ingest.ErrAgain) {
			found.Problems = append(found.Problems, catalog.Problems()...)
			return found, err
		}
		if err := s.Forget(); err != nil {
			return Findings{}, err
		}
	}
}

// The number of results that each worker may have waiting. A population is large, and a series' result is small.
const (
	populationsAhead = 1
	seriesAhead      = 3
)

// A loaded is one population after reading and transforming.
type loaded struct {
	key               parsed.Key
	place             parsed.Population
	subgroups, causes map[string]bool
	series            []*transform.Series
	problems          []parsed.Problem
}

// A computed is one series' result, or the error that its panic became.
type computed[R any] struct {
	result R
	panics []parsed.Problem
}

// pass runs the stages once over the input.
func (s Stages[R]) pass(ctx context.Context, catalog *ingest.Catalog, progress func(done int)) (Findings, error) {
	group, ctx := errgroup.WithContext(ctx)
	found := Findings{
		Places: map[parsed.Key]parsed.Population{}, Subgroups: map[string]bool{}, Causes: map[string]bool{},
	}

	batches := make(chan *ingest.Batch)
	group.Go(func() error {
		defer close(batches)
		return catalog.Batches(ctx, func(b *ingest.Batch) error {
			if s.Wants != nil && !s.Wants(b.Population()) {
				return nil
			}
			return Send(ctx, batches, b)
		})
	})
	populations := InOrder(ctx, group, s.Workers, populationsAhead, batches, func() func(*ingest.Batch) loaded {
		return func(b *ingest.Batch) loaded { return s.load(ctx, b) }
	})

	series := make(chan *transform.Series)
	group.Go(func() error {
		defer close(series)
		for p := range populations {
			found.Places[p.key] = p.place
			maps.Copy(found.Subgroups, p.subgroups)
			maps.Copy(found.Causes, p.causes)
			found.Problems = append(found.Problems, p.problems...)
			for _, one := range p.series {
				if err := Send(ctx, series, one); err != nil {
					return err
				}
			}
			progress(len(found.Places))
		}
		return ctx.Err()
	})
	results := InOrder(ctx, group, s.Workers, seriesAhead, series, s.newComputer)

	var panics []parsed.Problem
	group.Go(func() (err error) {
		for c := range results {
			panics = append(panics, c.panics...)
			if c.panics == nil {
				s.Meter.Time("write", func() { err = s.Collect(c.result) })
				if err != nil {
					return err
				}
			}
		}
		return ctx.Err()
	})
	err := group.Wait()
	found.Problems = append(found.Problems, panics...)
	return found, err
}

// load reads one population and makes its life tables. A panic becomes one of its problems.
func (s Stages[R]) load(ctx context.Context, b *ingest.Batch) (l loaded) {
	defer func() { l.problems = append(l.problems, asProblem(recover(), l.key)...) }()
	var p parsed.Population
	s.Meter.Time("read", func() { p, l.problems = b.Load(ctx) })
	l.key = parsed.Key{Source: p.Source, Population: p.Code}
	l.place = p
	l.place.Series, l.place.Unselected, l.place.Members = nil, nil, nil
	l.subgroups, l.causes = map[string]bool{}, map[string]bool{}
	l.noteNames(p)
	s.Meter.Time("transform", func() {
		var more []parsed.Problem
		l.series, more = s.Transform.Population(p)
		l.problems = append(l.problems, more...)
	})
	return l
}

// noteNames records the subgroups and the causes that a population has.
func (l *loaded) noteNames(p parsed.Population) {
	for _, s := range p.Series {
		l.subgroups[s.Subgroup] = true
		for _, tables := range [][]parsed.Table{s.Tables, s.Deaths} {
			for i := range tables {
				for _, cause := range tables[i].Causes {
					l.causes[cause.Name] = true
				}
			}
		}
	}
	for _, member := range p.Members {
		l.noteNames(member)
	}
}

// newComputer returns one goroutine's function of the compute stage, which outlives a panic.
func (s Stages[R]) newComputer() func(*transform.Series) computed[R] {
	var compute func(*transform.Series) R
	return func(series *transform.Series) (c computed[R]) {
		defer func() {
			c.panics = asProblem(recover(), series.Key)
			if c.panics != nil {
				compute = nil // its buffers may hold half a series
			}
		}()
		if compute == nil {
			compute = s.NewWorker()
		}
		injectFault(series.Key)
		return computed[R]{result: compute(series)}
	}
}

// asProblem turns a panic into the error of one series, so that the others go on.
func asProblem(failure any, key parsed.Key) []parsed.Problem {
	if failure == nil {
		return nil
	}
	_, below, _ := strings.Cut(string(debug.Stack()), "\npanic(")
	place := "an unknown place"
	for line := range strings.Lines(below) {
		if strings.HasPrefix(line, "lifespan/") {
			place = line[:strings.LastIndex(line, "(")]
			break
		}
	}
	message := fmt.Sprintf("a fault in this program (panic in %s: %v); "+
		"please report it, and use --keep-going for the other series", place, failure)
	return []parsed.Problem{{Severity: parsed.Error, Key: key, Message: message}}
}
