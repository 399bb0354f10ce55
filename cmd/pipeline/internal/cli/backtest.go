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

// The usual horizon is scored in one table, and the years after it, up to lateHorizon, in a table of their own.
const (
	usualHorizon = 20
	lateHorizon  = 30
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
		Long: "Forecast known years, and print the mean absolute errors beside those of Lee-Carter, " +
			"Lee-Miller and the last value.\n" +
			"Unless told otherwise, it starts in four years, goes 20 years on or to 2019, " +
			"reports years 21 to 30 apart, and takes women and men of 16 HMD countries.",
		Example: "  pipeline backtest hmd_statistics.zip --starts 1985,1995,2005 --set input.populations=POL,HUN",
	}
	f.register(cmd)
	cmd.Flags().IntSliceVar(&f.starts, "starts", nil,
		"the last `YEARS` to fit (default: forecast.fit_to if that is set, else four from 1980 on)")
	cmd.Flags().IntVar(&f.horizon, "horizon", 0,
		"the most `YEARS` to forecast from each (default: 20, or to forecast.until from forecast.fit_to)")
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
	reach := cmp.Or(f.horizon, lateHorizon)
	f.horizon = cmp.Or(f.horizon, usualHorizon)
	if f.horizon < 0 || slices.ContainsFunc(f.starts, func(start int) bool { return start >= until }) {
		return usagef("expected a positive --horizon, and --starts before forecast.until, which is %d here", until)
	}
	series, r, err := j.Load(cmd.Context(), func(*transform.Series) bool { return true })
	a.log.errors(r.Problems)
	if err != nil {
		return err
	}
	if j.Input.Populations == nil {
		series = withUsualPopulations(series)
	}
	tested := false
	for _, test := range []backtest.Test{backtest.Mortality(j.Design), backtest.Fertility()} {
		if f.starts != nil {
			test.Starts = slices.Compact(slices.Sorted(slices.Values(f.starts)))
		}
		trials, err := a.runTrials(cmd.Context(), test, j.Design, series, reach)
		if err != nil {
			return err
		}
		if all := trials.Score(1, f.horizon); all.Years > 0 {
			tested = true
			a.printScores(test, "Mean absolute error", all)
		}
		if late := trials.Score(usualHorizon+1, lateHorizon); late.Years > 0 {
			a.printScores(test, fmt.Sprintf("\nIn years %d to %d ahead", usualHorizon+1, lateHorizon), late)
		}
	}
	if !tested {
		return errors.New("no series could be tested; " +
			"it takes counts by single age in 20 years up to a start, and some years after it")
	}
	return nil
}

// withUsualPopulations drops the life tables of all but the usual populations, if the input has any of those.
// Series that have only births stay.
func withUsualPopulations(series []*transform.Series) []*transform.Series {
	isUsual := func(s *transform.Series) bool {
		return s.Tables.NumRows() > 0 && slices.Contains(backtest.UsualPopulations, s.Population)
	}
	if !slices.ContainsFunc(series, isUsual) {
		return series
	}
	return slices.DeleteFunc(series, func(s *transform.Series) bool { return s.Tables.NumRows() > 0 && !isUsual(s) })
}

// runTrials runs a test on the series that it applies to, and warns of those that it must leave out.
func (a *app) runTrials(
	ctx context.Context, test backtest.Test, design *study.Design, series []*transform.Series, horizon int,
) (trials backtest.Trials, err error) {
	for _, one := range series {
		if !test.Applies(one) {
			continue
		}
		var failed []string
		var reason error
		for _, start := range test.Starts {
			outcomes, failure := test.Run(design, one, start, min(start+horizon, design.Forecast.Until))
			if failure != nil {
				failed, reason = append(failed, fmt.Sprint(start)), failure
			}
			trials = append(trials, backtest.Trial{Series: one.Key, Start: start, Outcomes: outcomes})
		}
		if failed != nil {
			message := fmt.Sprintf("%s from %s is left out: %v", test.Kind, strings.Join(failed, ", "), reason)
			a.log.warn(parsed.Problem{Key: one.Key, Message: message}.Error())
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return trials, nil
}

// printScores prints each method's errors, in which every start counts alike, and then the constrained
// forecast's by start.
func (a *app) printScores(test backtest.Test, title string, s backtest.Scores) {
	row := func(label string, errors, covered []float64) {
		fmt.Fprintf(a.out, "%-12s", label)
		for _, e := range errors {
			fmt.Fprintf(a.out, " %8.3f", e)
		}
		for _, share := range slices.DeleteFunc(slices.Clone(covered), math.IsNaN) {
			fmt.Fprintf(a.out, " %16.1f%%", 100*share)
		}
		fmt.Fprintln(a.out)
	}
	years := display.Count(s.Years, "forecast year")
	fmt.Fprintf(a.out, "%s over %d series and %s of %s\n%-12s", title, s.Series, years, test.Kind, "method")
	for _, column := range test.Columns {
		fmt.Fprintf(a.out, " %8s", column)
	}
	for _, column := range test.Columns[:test.Intervals] {
		fmt.Fprintf(a.out, " %17s", "coverage_"+column)
	}
	fmt.Fprintln(a.out)
	all := backtest.Mean(s.Means)
	for _, method := range test.Methods {
		if method == forecast.Constrained {
			row(method, all.Errors[method], all.Covered)
		} else {
			row(method, all.Errors[method], nil)
		}
	}
	for i, start := range s.Starts {
		row(fmt.Sprint("  from ", start), s.Means[i].Errors[forecast.Constrained], s.Means[i].Covered)
	}
}
