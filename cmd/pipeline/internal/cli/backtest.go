package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"lifespan/cmd/pipeline/internal/backtest"
	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest/parsed"
	"lifespan/transform"
)

func (a *app) backtestCommand() *cobra.Command {
	f := inputFlags{defaults: backtest.Settings}
	cmd := &cobra.Command{
		Use:   "backtest INPUT...",
		Short: "Forecast known years, and print the mean absolute errors",
		Long: "Forecast known years, and print the mean absolute errors beside those of Lee-Carter.\n" +
			"Unless the settings say otherwise, it fits 1960-1999 and forecasts 2000-2019 for both sexes of 16 HMD countries.",
	}
	f.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		j, err := f.job(cmd, paths)
		if err != nil {
			return err
		}
		series, r, err := j.Load(cmd.Context(), func(s *transform.Series) bool { return s.Tables.NumRows() > 0 })
		a.log.errors(r.Problems)
		if err != nil {
			return err
		}
		var all backtest.Errors
		tested := 0
		for _, s := range series {
			if err := all.Add(j.Design, s); err != nil {
				a.log.warn(parsed.Problem{Key: s.Key, Message: "left out: " + err.Error()}.Error())
			} else {
				tested++
			}
			if err := cmd.Context().Err(); err != nil {
				return err
			}
		}
		if tested == 0 {
			return errors.New("no series could be tested; it takes life tables, deaths and exposures of the populations in input.populations")
		}
		fmt.Fprintf(a.out, "Mean absolute error over %d series and %s\n%-12s %8s %8s %8s\n", tested, display.Count(len(all[0].Ex), "forecast year"), "method", "ex", j.Forecast.Measure, "ln_mx")
		for m, e := range all {
			fmt.Fprintf(a.out, "%-12s %8.3f %8.3f %8.3f\n", backtest.Methods[m], stat.Mean(e.Ex, nil), stat.Mean(e.Inequality, nil), stat.Mean(e.LogRate, nil))
		}
		return nil
	}
	return cmd
}
