package cli

import (
	"bufio"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lifespan/ingest"
	"lifespan/outputs"
	"lifespan/outputs/export"
)

func (a *app) exportCommand() *cobra.Command {
	var s export.Selection
	var format, out string
	cmd := &cobra.Command{
		Use:   "export DIR TABLE",
		Short: "Write a table of a finished folder, or part of one, as CSV or as a workbook",
		Args:  cobra.ExactArgs(2),
		Example: "  pipeline export out measures --population SWE,NOR --from 1990 > measures.csv\n" +
			"  pipeline export out life_tables --population ISL --out iceland.xlsx",
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&s.Sources, "source", nil, "only these `SOURCES`")
	flags.StringArrayVar(&s.Populations, "population", nil, "only the populations with these `CODES`; repeatable")
	flags.StringArrayVar(&s.Subgroups, "subgroup", nil,
		"only these `SUBGROUPS`; repeatable, and all is the whole population")
	flags.StringSliceVar(&s.Sexes, "sex", nil, "only these `SEXES`: female, male or total")
	flags.IntVar(&s.From, "from", 0, "the first `YEAR`")
	flags.IntVar(&s.To, "to", 0, "the last `YEAR`")
	flags.StringVar(&format, "format", "", "`csv or xlsx` (default: xlsx if --out ends so, else csv)")
	flags.StringVar(&out, "out", "", "the `FILE` to write (default: standard output)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		folder, table := args[0], strings.TrimSuffix(args[1], ".parquet")
		manifest, err := outputs.ReadManifest(folder)
		if err != nil {
			return err
		}
		s.Populations = splitLists(s.Populations, manifest, func(c outputs.Coverage) string { return c.Population })
		s.Subgroups = splitLists(s.Subgroups, manifest, func(c outputs.Coverage) string { return c.Subgroup })
		for i, label := range s.Sexes {
			if sex, known := ingest.ParseSex(label); known {
				s.Sexes[i] = sex
			}
		}
		format, err := a.exportFormat(format, out)
		if err != nil {
			return err
		}
		write := func(w io.Writer) error {
			buffer := bufio.NewWriterSize(w, 1<<16)
			return errors.Join(export.Write(buffer, format, folder, table, s), buffer.Flush())
		}
		if out == "" {
			err = write(a.out)
		} else if err = checkTarget(out, folder, manifest); err == nil {
			err = replaceFile(out, write)
		}
		if errors.Is(err, export.ErrRequest) {
			return usageError{err}
		}
		return err
	}
	return cmd
}

// exportFormat returns the format that the flags --format and --out ask for, and refuses a pair that does not fit.
func (a *app) exportFormat(format, out string) (string, error) {
	isWorkbook := strings.EqualFold(filepath.Ext(out), ".xlsx")
	switch {
	case slices.Contains([]string{".xls", ".ods", ".dta"}, strings.ToLower(filepath.Ext(out))):
		return "", usagef("export writes CSV and xlsx, so the name %s would mislead; end it in .csv or .xlsx", out)
	case format == "" && isWorkbook:
		return export.XLSX, nil
	case format == "":
		return export.CSV, nil
	case format == export.CSV && isWorkbook:
		return "", usagef("--format csv does not fit the name %s; leave it out, or give another name", out)
	case format == export.XLSX && out == "" && isTerminal(a.out):
		return "", usagef("a workbook cannot be shown in the terminal; give --out FILE")
	}
	return format, nil
}

// splitLists cuts each value of a flag at its commas, unless the whole value is a name in the folder.
func splitLists(values []string, m *outputs.Manifest, name func(outputs.Coverage) string) (names []string) {
	for _, value := range values {
		if slices.ContainsFunc(m.Coverage, func(c outputs.Coverage) bool { return strings.EqualFold(name(c), value) }) {
			names = append(names, value)
			continue
		}
		for one := range strings.SplitSeq(value, ",") {
			names = append(names, strings.TrimSpace(one))
		}
	}
	return names
}
