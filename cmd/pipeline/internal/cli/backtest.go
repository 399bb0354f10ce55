package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/backtest"
	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

type backtestFlags struct {
	inputFlags
	starts  []int
	horizon int
}

func (a *app) backtestCommand() *cobra.Command {
	f := backtestFlags{inputFlags: inputFlags{defaults: backtest.Settings}}
	cmd := &cobra.Command{
		Use:   "backtest INPUT...",
		Short: "Forecast known years, and print the mean absolute errors",
		Long: "Forecast known years, and print the mean absolute errors beside those of Lee-Carter, Lee-Miller and the last value.\n" +
			"Unless told otherwise, it starts in four years, goes 20 years on or to 2019, and takes women and men of 16 HMD countries.",
		Example: "  pipeline backtest hmd_statistics.zip --starts 1985,1995,2005 --set input.populations=POL,HUN",
	}
	f.register(cmd)
	cmd.Flags().IntSliceVar(&f.starts, "starts", nil, "the last `YEARS` to fit (default: forecast.fit_to if that is set, else four from 1980 on)")
	cmd.Flags().IntVar(&f.horizon, "horizon", 0, "the most `YEARS` to forecast from each (default: 20, or to forecast.until from forecast.fit_to)")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error { return a.backtest(cmd, &f, paths) }
	return cmd
}

func (a *app) backtest(cmd *cobra.Command, f *backtestFlags, paths []string) error {
	j, err := f.job(cmd, paths)
	if err != nil {
		return err
	}
	until := j.Forecast.Until
	if f.starts == nil && j.Forecast.Fit.Last != configs.AllYears.Last {
		f.starts = []int{j.Forecast.Fit.Last}
		f.horizon = cmp.Or(f.horizon, until-f.starts[0])
	}
	f.horizon = cmp.Or(f.horizon, 20)
	if f.horizon < 0 || slices.ContainsFunc(f.starts, func(start int) bool { return start >= until }) {
		return usagef("expected a positive --horizon, and --starts before forecast.until, which is %d here", until)
	}
	series, r, err := j.Load(cmd.Context(), func(*transform.Series) bool { return true })
	a.log.errors(r.Problems)
	if err != nil {
		return err
	}
	isUsual := func(s *transform.Series) bool {
		return s.Tables.NumRows() > 0 && slices.Contains(backtest.UsualPopulations, s.Population)
	}
	if j.Input.Populations == nil && slices.ContainsFunc(series, isUsual) {
		series = slices.DeleteFunc(series, func(s *transform.Series) bool { return s.Tables.NumRows() > 0 && !isUsual(s) })
	}
	tested := false
	for _, test := range []backtest.Test{backtest.Mortality(j.Design), backtest.Fertility()} {
		if f.starts != nil {
			test.Starts = slices.Compact(slices.Sorted(slices.Values(f.starts)))
		}
		s, err := a.score(cmd.Context(), test, j.Design, series, f.horizon)
		if err != nil {
			return err
		}
		if s.years > 0 {
			tested = true
			a.printScores(test, s)
		}
	}
	if !tested {
		return errors.New("no series could be tested; it takes counts by single age in 20 years up to a start, and some years after it")
	}
	return nil
}

// scores are the mean outcomes of a back-test from each of its starts.
type scores struct {
	starts        []int
	means         []backtest.Outcome
	series, years int
}

// score runs a test on the series that it applies to, and warns of those that it must leave out.
func (a *app) score(ctx context.Context, test backtest.Test, design *study.Design, series []*transform.Series, horizon int) (s scores, err error) {
	byStart := map[int][]backtest.Outcome{}
	for _, one := range series {
		if !test.Applies(one) {
			continue
		}
		var failed []string
		var reason error
		before := s.years
		for _, start := range test.Starts {
			outcomes, failure := test.Run(design, one, start, min(start+horizon, design.Forecast.Until))
			if failure != nil {
				failed, reason = append(failed, fmt.Sprint(start)), failure
			}
			byStart[start] = append(byStart[start], outcomes...)
			s.years += len(outcomes)
		}
		if s.years > before {
			s.series++
		}
		if failed != nil {
			a.log.warn(parsed.Problem{Key: one.Key, Message: fmt.Sprintf("%s from %s is left out: %v", test.Kind, strings.Join(failed, ", "), reason)}.Error())
		}
		if err := ctx.Err(); err != nil {
			return s, err
		}
	}
	for _, start := range test.Starts {
		if byStart[start] != nil {
			s.starts = append(s.starts, start)
			s.means = append(s.means, backtest.Mean(byStart[start]))
		}
	}
	return s, nil
}

// printScores prints each method's errors, in which every start counts alike, and then the constrained forecast's by start.
func (a *app) printScores(test backtest.Test, s scores) {
	row := func(label string, errors []float64, covered float64) {
		fmt.Fprintf(a.out, "%-12s", label)
		for _, e := range errors {
			fmt.Fprintf(a.out, " %8.3f", e)
		}
		if !math.IsNaN(covered) {
			fmt.Fprintf(a.out, " %7.1f%%", 100*covered)
		}
		fmt.Fprintln(a.out)
	}
	fmt.Fprintf(a.out, "Mean absolute error over %d series and %s of %s\n%-12s", s.series, display.Count(s.years, "forecast year"), test.Kind, "method")
	for _, column := range slices.Concat(test.Columns, []string{"coverage"}) {
		fmt.Fprintf(a.out, " %8s", column)
	}
	fmt.Fprintln(a.out)
	all := backtest.Mean(s.means)
	for _, method := range test.Methods {
		covered := math.NaN()
		if method == forecast.Constrained {
			covered = all.Covered
		}
		row(method, all.Errors[method], covered)
	}
	for i, start := range s.starts {
		row(fmt.Sprint("  from ", start), s.means[i].Errors[forecast.Constrained], s.means[i].Covered)
	}
}
