package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/measures/screen"
	"lifespan/transform"
)

// These bound the lists that check prints.
const (
	mostProblems  = 30 // of each severity
	mostTemplates = 3
	mostNames     = 60 // of populations or columns
)

func (a *app) checkCommand() *cobra.Command {
	var f inputFlags
	cmd := &cobra.Command{
		Use:   "check INPUT...",
		Short: "Say what would be read, ignored or refused, and why; write nothing",
	}
	f.register(cmd)
	asDescriptions := cmd.Flags().Bool("describe", false,
		"print only the description of each of your own tables, as settings that read it the same way")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error { return a.check(cmd, &f, paths, *asDescriptions) }
	return cmd
}

// check reads the input as a run would, and prints what became of each file.
func (a *app) check(cmd *cobra.Command, f *inputFlags, paths []string, asDescriptions bool) error {
	j, err := f.job(cmd, paths)
	if err != nil {
		return err
	}
	// The counts are kept by series, as those of a pooled file may pass twice.
	type counts struct{ tables, birthYears int }
	bySeries := map[parsed.Key]counts{}
	first := firstTables{}
	_, r, err := j.Load(cmd.Context(), func(s *transform.Series) bool {
		years := s.Years()
		bySeries[s.Key] = counts{len(years), len(transform.CountsOf(s.Births))}
		first.add(s, years)
		return false
	})
	if err != nil && !errors.Is(err, job.ErrInput) {
		return err
	}
	var total counts
	for _, c := range bySeries {
		total.tables += c.tables
		total.birthYears += c.birthYears
	}
	if asDescriptions {
		a.printDescriptions(r.Inputs, r.Problems)
	} else {
		a.printFiles(r, first)
		fmt.Fprintf(a.out, "\n%s to read, %d ignored, %d refused: %s and %s of births.\n",
			display.Count(len(r.Files(ingest.Read)), "file"),
			len(r.Files(ingest.Ignored)), len(r.Files(ingest.Refused)),
			display.Count(total.tables, "life table"), display.Count(total.birthYears, "year"))
	}
	for _, severity := range []parsed.Severity{parsed.Note, parsed.Warning} {
		a.log.problems(r.Problems, severity, mostProblems, "; a run lists all in the table problems")
	}
	a.log.errors(r.Problems)
	if err == nil && total == (counts{}) {
		return errors.New("a run on this input, with these settings, would have nothing to compute")
	}
	return err
}

// firstTables holds, by file, the life table that comes first in the output.
type firstTables map[string]firstTable

type firstTable struct {
	key  parsed.Key
	text string
}

// add records each of a series' tables that sorts before the one known for its file.
func (f firstTables) add(s *transform.Series, years []transform.Year) {
	for _, y := range years {
		file := s.File(y.Year)
		if before, ok := f[file]; !ok || s.Compare(before.key) < 0 {
			subject := parsed.Problem{Key: s.Key, Year: y.Year}.Subject()
			ex := screen.MeanAgeAtDeath(y.Table) - y.Age[0]
			text := fmt.Sprintf("first table: %s, with a life expectancy of %.2f at age %g", subject, ex, y.Age[0])
			f[file] = firstTable{s.Key, text}
		}
	}
}

// printFiles says what each file is, and how it was read.
func (a *app) printFiles(r *job.Reading, first firstTables) {
	for _, in := range r.Inputs {
		fmt.Fprintf(a.out, "%-8s %s\n", in.Status, display.Line(in.Path))
		lines := []string{describe(in, r.Problems)}
		if in.Status == ingest.Read {
			lines = slices.Concat(lines, []string{in.Reading, first[in.Path].text}, account(in))
		}
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(a.out, "         %s\n", display.Line(line))
			}
		}
	}
	a.printTemplates(r.Inputs)
}

// printTemplates prints the descriptions to fill in for the first few tables that were not understood.
func (a *app) printTemplates(inputs []ingest.Input) {
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(in ingest.Input) bool { return in.Template == "" })
	for _, in := range inputs[:min(len(inputs), mostTemplates)] {
		fmt.Fprintf(a.out, "\n# To read %s, fill this in and pass it with --config; see docs/descriptions.md.\n",
			display.Line(in.Path))
		for line := range strings.Lines(in.Template) {
			fmt.Fprintln(a.out, display.Line(strings.TrimSpace(line)))
		}
	}
}

// describe says in one line what a file is, and why it was ignored or refused if it was.
func describe(in ingest.Input, problems []parsed.Problem) string {
	var parts []string
	add := func(text string) {
		if text != "" {
			parts = append(parts, text)
		}
	}
	add(in.Description)
	if in.Status == ingest.Read && in.Populations != nil {
		add(display.List(in.Populations, mostNames) + "; " + display.Years(in.FirstYear, in.LastYear))
	}
	if in.Revised != "" {
		add("revised " + in.Revised)
	}
	add(in.Reason)
	for _, p := range problems {
		if in.Status == ingest.Refused && p.File == in.Path && p.Severity == parsed.Error {
			add(p.Message)
			break
		}
	}
	return strings.Join(parts, "; ")
}

// account says what was left out of a file that was read.
func account(in ingest.Input) (lines []string) {
	if in.Account.Rows == 0 {
		return nil
	}
	lines = []string{display.Count(in.Account.Rows, "row") + " of data"}
	if in.Account.LeftOut == nil {
		lines[0] += ", all read"
	}
	for _, omission := range in.Account.LeftOut {
		lines = append(lines, fmt.Sprintf("left out: %s (%d)", omission.What, omission.Count))
	}
	if in.Account.Unread != nil {
		lines = append(lines, "columns not read: "+display.List(in.Account.Unread, mostNames))
	}
	return lines
}
