package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/configs"
	"lifespan/outputs/report"
)

func (a *app) reportCommand() *cobra.Command {
	var choice report.Choice
	var settings inputFlags
	var out string
	cmd := &cobra.Command{
		Use:     "report DIR",
		Short:   "Draw the report of a finished folder again, for other populations",
		Args:    cobra.ExactArgs(1),
		Example: "  pipeline report out --population ISL,NOR --sex male --out nordic.html",
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", report.FileName, "the `FILE` to write")
	flags.StringArrayVar(&choice.Populations, "population", nil, "up to six `CODES` or names; repeatable")
	flags.StringVar(&choice.Source, "source", "", "the `SOURCE`, if the folder has several")
	flags.StringVar(&choice.Sex, "sex", "", "the `SEX` shown first: female, male or total")
	flags.StringVar(&choice.Measure, "measure", "gini", "the `MEASURE` shown beside life expectancy")
	flags.IntVar(&choice.From, "from", 0, "the first `YEAR` shown")
	flags.IntVar(&choice.To, "to", 0, "the last `YEAR` shown")
	flags.StringVar(&choice.Versus, "versus", "",
		"a population, or a `KEY` such as JPN:male:2019, to compare the first with")
	flags.IntVar(&choice.Year, "year", 0, "the `YEAR` of the life table, the ranking and the comparison")
	flags.StringVar(&choice.By, "by", "", "split the comparison by `age, cause or subgroup`")
	flags.StringVar(&settings.config, "config", "",
		"a TOML `FILE` of settings, of which only report.populations counts")
	flags.StringArrayVar(&settings.set, "set", nil, "a setting as `section.key=value`, likewise")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := configs.Load(nil, settings.config, settings.set)
		if err != nil {
			return usageError{err}
		}
		run, err := a.finished(cmd, args[0])
		if err != nil {
			return err
		}
		if err := checkTarget(out, run.Folder, run.Manifest); err != nil {
			return err
		}
		run.Choice = choice
		run.Choice.Populations = append(choice.Populations, s.Output.Populations...)
		files, err := report.Write(cmd.Context(), run)
		if errors.Is(err, report.ErrChoice) {
			return usageError{fmt.Errorf("no report was written, as %w", err)}
		} else if err != nil {
			return fmt.Errorf("cannot draw the report of %s: %w; pipeline verify checks the folder", args[0], err)
		}
		page := func(w io.Writer) error {
			_, err := w.Write(files[report.FileName])
			return err
		}
		if err := replaceFile(out, page); err != nil {
			return err
		}
		_, err = fmt.Fprintln(a.out, "Report:", display.Line(out))
		return err
	}
	return cmd
}
