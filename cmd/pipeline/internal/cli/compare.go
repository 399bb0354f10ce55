package cli

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/transform"
)

func (a *app) compareCommand() *cobra.Command {
	var f inputFlags
	var c configs.Comparison
	var format string
	cmd := &cobra.Command{
		Use:     "compare INPUT... --from KEY --to KEY",
		Short:   "Decompose the difference between two life tables",
		Long:    "Decompose the difference between two life tables.\nKEY is [source:]population[:subgroup]:sex:year.",
		Example: "  pipeline compare hmd_statistics.zip --from USA:male:2019 --to JPN:male:2019 --ages 20-65",
	}
	f.register(cmd)
	cmd.Flags().StringVar(&c.From, "from", "", "the `KEY` of the table to start from")
	cmd.Flags().StringVar(&c.To, "to", "", "the `KEY` of the table to arrive at")
	cmd.Flags().StringVar(&c.By, "by", compare.ByAge, "split by `age, cause or subgroup`")
	cmd.Flags().StringVar(&c.Method, "method", "", "`horiuchi, stepwise or arriaga` (default: decomposition.method)")
	cmd.Flags().IntSliceVar(&c.Groups, "groups", nil,
		"add the ages up in groups that start at these `AGES`, such as 0,1,15,40,65")
	cmd.Flags().StringSliceVar(&c.Measures, "measure", nil,
		"a `LIST` of measures, or all (default: ex,gini as a table, else the ten core measures)")
	cmd.Flags().StringVar(&c.Ages, "ages", "", "a range such as 20-65, or a start such as 15+ (default: all `AGES`)")
	cmd.Flags().StringVar(&format, "format", "table", "`table, csv or json`")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		write, ok := map[string]func(*compare.Result, io.Writer) error{
			"table": (*compare.Result).WriteTable,
			"csv":   (*compare.Result).WriteCSV,
			"json":  (*compare.Result).WriteJSON,
		}[format]
		switch {
		case !ok:
			return usagef("--format: expected table, csv or json, found %q", format)
		case c.From == "" || c.To == "":
			return usagef("compare needs --from and --to, each a key such as USA:male:1997")
		case format == "table" && c.Measures == nil && c.Method != compare.Arriaga:
			c.Measures = []string{"ex", "gini"}
		}
		result, err := a.compare(cmd, &f, paths, c)
		if err != nil {
			return err
		}
		if format != "table" {
			for _, remark := range result.Remarks() {
				a.log.note(remark)
			}
		}
		return write(result, a.out)
	}
	return cmd
}

// compare reads what a comparison needs of the input, and makes it.
func (a *app) compare(
	cmd *cobra.Command, f *inputFlags, paths []string, c configs.Comparison,
) (*compare.Result, error) {
	j, err := f.job(cmd, paths)
	if err != nil {
		return nil, err
	}
	request, err := compare.NewRequest(c, j.Settings)
	if err != nil {
		return nil, usageError{err}
	}
	narrowTo(j, request)
	series, r, err := j.Load(cmd.Context(), func(*transform.Series) bool { return true })
	a.log.errors(r.Problems)
	if err != nil {
		return nil, err
	}
	for _, p := range r.Problems {
		if bearsOn(p, request) {
			a.log.say(p.Severity, p.Error())
		}
	}
	result, err := request.Run(j.Design, compare.Input{Series: series, Populations: r.Populations})
	if errors.Is(err, compare.ErrKey) {
		err = usageError{err}
	}
	return result, err
}

// narrowTo changes a job's settings so that it reads only the populations and sexes of a comparison.
func narrowTo(j *job.Job, request compare.Request) {
	j.Input.Populations = slices.Concat(request.From.Populations(), request.To.Populations())
	j.Input.Sexes = []string{request.From[0].Sex, request.To[0].Sex}
	j.Input.Years = nil
	// Forecasts, gaps and the output tables would each have more files read.
	j.Forecast.Enabled, j.Gaps.To, j.Output.Tables = false, nil, []string{}
	isUnneeded := func(m parsed.Merge) bool { return !request.Needs(m.Name) }
	j.Merges.Populations = slices.DeleteFunc(j.Merges.Populations, isUnneeded)
}

// bearsOn reports whether a problem is about one of a comparison's two tables, or is a warning about no one year.
func bearsOn(p parsed.Problem, request compare.Request) bool {
	isGeneralWarning := p.Year == 0 && p.Severity == parsed.Warning
	return isGeneralWarning || slices.ContainsFunc(slices.Concat(request.From, request.To), func(k compare.Key) bool {
		return p.Year == k.Year && p.Sex == k.Sex && strings.EqualFold(p.Population, k.Population)
	})
}
