// Package study holds a run's choices in the form that the kernels take, so that panels,
// comparisons and forecasts all apply them in the same way.
package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/interp"

	"lifespan/configs"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/measures/estimate"
	"lifespan/transform"
)

// A Design is the settings, together with the contents of the tables that they name.
type Design struct {
	*configs.Settings
	Options measures.Options
	Targets []ingest.Target
	Merges  parsed.Merges

	omega      func(year float64) float64
	omegaYears configs.Years
}

// New reads the tables of omega, of merges and of forecast targets, if the settings name any.
func New(ctx context.Context, s *configs.Settings) (*Design, error) {
	d := &Design{
		Settings: s,
		Options: measures.Options{
			GiniRule: s.Measures.GiniRule, Achieved: s.Measures.Lifespan == "achieved", Aversion: s.Measures.Aversion,
		},
		omega:      func(float64) float64 { return s.Measures.Omega },
		omegaYears: configs.AllYears,
	}
	if path := s.Measures.OmegaFile; path != "" {
		if err := d.readOmega(ctx, path); err != nil {
			return nil, fmt.Errorf("measures.omega: %w", err)
		}
	}
	if err := d.readMerges(ctx); err != nil {
		return nil, fmt.Errorf("merge: %w", err)
	}
	if f := s.Forecast; f.Enabled && f.Targets != "" {
		var err error
		targetMeasures := []string{"ex", "edagger", "gini", "sd", "tfr", "mab", "vab"}
		d.Targets, err = ingest.ReadTargets(ctx, f.Targets, d.Text(), targetMeasures)
		if err != nil {
			return nil, fmt.Errorf("forecast.targets: %w", err)
		}
	}
	return d, nil
}

// readOmega reads a table of the maximal lifespan by year, and joins its points by straight lines.
func (d *Design) readOmega(ctx context.Context, path string) error {
	byYear, err := ingest.ReadOmega(ctx, path, d.Text())
	if err != nil {
		return err
	}
	years := slices.Sorted(maps.Keys(byYear))
	d.omegaYears = configs.Years{First: years[0], Last: years[len(years)-1]}
	var x, y []float64
	for _, year := range years {
		x = append(x, float64(year))
		y = append(y, byYear[year])
	}
	// One more point lets a table of a single year be a line too.
	var line interp.PiecewiseLinear
	err = line.Fit(append(x, x[len(x)-1]+1), append(y, y[len(y)-1]))
	d.omega = line.Predict
	return err
}

// Text returns the settings for reading text.
func (d *Design) Text() ingest.Text {
	return ingest.Text{Encoding: d.Input.Encoding, Decimal: d.Input.Decimal}
}

// InputOptions returns the options for reading the input.
func (d *Design) InputOptions(workers int) ingest.Options {
	in := d.Input
	o := ingest.Options{
		Populations: in.Populations,
		Sexes:       in.Sexes,
		Cohort:      in.Tables == "cohort",
		Layout:      in.Layout,
		Projections: in.Projections,

		Population: in.Population,
		Sex:        in.Sex,
		Year:       in.Year,
		Values:     in.Values,
		RatePer:    in.RatePer,
		Files:      in.Files,
		Text:       d.Text(),

		CauseGroups: d.CauseGroups,
		ScaleCauses: d.Causes.ScaleToTotal,
		LendTables:  d.Causes.LifeTables == parsed.HMD,

		Forecast:     d.Forecast.Enabled,
		Counts:       d.HasExpectedGap(),
		PreferCounts: d.LifeTables.PoolYears > 1,
		AddTotal:     d.addsTotal(),
		Merges:       d.Merges.Populations,
		Workers:      workers,
	}
	if in.Years != nil {
		o.Years = func(year int) bool { return anyContains(in.Years, year) }
	}
	return o
}

// TransformOptions returns the options for making life tables. Blocks of pooled years count from the
// first year that the settings select, if they name one.
func (d *Design) TransformOptions() transform.Options {
	t := d.LifeTables
	o := transform.Options{
		Options:   estimate.Options{Observed: t.OldAges == "observed", Smooth: t.Smooth},
		PoolYears: t.PoolYears,
		FromAge:   t.FromAge,
		AbridgeTo: t.AbridgeTo,
		AddTotal:  d.addsTotal(),
		Merges:    &d.Merges,
	}
	if d.Input.Years != nil {
		earliest := slices.MinFunc(d.Input.Years, func(a, b configs.Years) int { return cmp.Compare(a.First, b.First) })
		o.PoolFrom = max(earliest.First, 0)
	}
	return o
}

// addsTotal reports whether the sex total is both selected, and to be made from women and men.
func (d *Design) addsTotal() bool {
	return d.LifeTables.AddTotal && (d.Input.Sexes == nil || slices.Contains(d.Input.Sexes, parsed.Total))
}

// HasExpectedGap reports whether some gap goes to what a forecast expects.
func (d *Design) HasExpectedGap() bool {
	return slices.ContainsFunc(d.Gaps.To, func(g configs.Gap) bool { return g.Expected })
}

// DecomposeOptions returns the options for decomposing the core measures.
func (d *Design) DecomposeOptions() decompose.Options {
	return decompose.Options{
		Options: d.Options, Method: d.Decomposition.Method,
		Proportional: d.Causes.Split == "proportional", Conventional: d.Causes.Elimination == "conventional",
	}
}

// Omega returns a year's maximal lifespan. A table of it is interpolated; beyond its years the
// nearest one stands in, and covered is false.
func (d *Design) Omega(year int) (omega float64, covered bool) {
	return d.omega(float64(year)), d.omegaYears.Contains(year)
}

// Years returns a series' life tables, each with its maximal lifespan.
func (d *Design) Years(s *transform.Series) []transform.Year {
	years := s.Years()
	for i := range years {
		years[i].Omega, _ = d.Omega(years[i].Year)
	}
	return years
}

// MaxInequality returns the largest aid and gini that are possible with a life expectancy from an age, in a year.
func (d *Design) MaxInequality(age, ex float64, year int) (aid, gini float64) {
	omega, _ := d.Omega(year)
	return d.Options.MaxInequality(age, ex, omega)
}
