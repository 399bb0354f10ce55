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

func (a *app) checkCommand() *cobra.Command {
	var f inputFlags
	cmd := &cobra.Command{Use: "check INPUT...", Short: "Say what would be read, ignored or refused, and why; write nothing"}
	f.register(cmd)
	asDescriptions := cmd.Flags().Bool("describe", false, "print only the description of each of your own tables, as settings that read it the same way")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		j, err := f.job(cmd, paths)
		if err != nil {
			return err
		}
		var tables, fertility int
		found := map[parsed.Key][]int{} // a pooled file may pass twice
		first := firstTables{}
		_, r, err := j.Load(cmd.Context(), func(s *transform.Series) bool {
			years := s.Years()
			found[s.Key] = []int{len(years), len(transform.CountsOf(s.Births))}
			first.add(s, years)
			return false
		})
		if err != nil && !errors.Is(err, job.ErrInput) {
			return err
		}
		for _, counts := range found {
			tables += counts[0]
			fertility += counts[1]
		}
		if *asDescriptions {
			a.printDescriptions(r.Inputs, r.Problems)
		} else {
			a.printFiles(r, first)
			fmt.Fprintf(a.out, "\n%s to read, %d ignored, %d refused: %s and %s of births.\n", display.Count(len(r.Files(ingest.Read)), "file"),
				len(r.Files(ingest.Ignored)), len(r.Files(ingest.Refused)), display.Count(tables, "life table"), display.Count(fertility, "year"))
		}
		for _, severity := range []parsed.Severity{parsed.Note, parsed.Warning} {
			a.log.problems(r.Problems, severity, 30, "; a run lists all in the table problems")
		}
		a.log.errors(r.Problems)
		if err == nil && tables+fertility == 0 {
			return errors.New("a run on this input, with these settings, would have nothing to compute")
		}
		return err
	}
	return cmd
}

// firstTables holds, by file, the life table that comes first in the output.
type firstTables map[string]firstTable

type firstTable struct {
	key  parsed.Key
	text string
}

func (f firstTables) add(s *transform.Series, years []transform.Year) {
	for _, y := range years {
		file := s.File(y.Year)
		if before, ok := f[file]; !ok || s.Compare(before.key) < 0 {
			subject := parsed.Problem{Key: s.Key, Year: y.Year}.Subject()
			f[file] = firstTable{s.Key, fmt.Sprintf("first table: %s, with a life expectancy of %.2f at age %g", subject, screen.MeanAgeAtDeath(y.Table)-y.Age[0], y.Age[0])}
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
	for _, in := range inputs[:min(len(inputs), 3)] {
		fmt.Fprintf(a.out, "\n# To read %s, fill this in and pass it with --config; see docs/descriptions.md.\n", display.Line(in.Path))
		for line := range strings.Lines(in.Template) {
			fmt.Fprintln(a.out, display.Line(strings.TrimSpace(line)))
		}
	}
}

func describe(in ingest.Input, problems []parsed.Problem) string {
	var parts []string
	add := func(text string) {
		if text != "" {
			parts = append(parts, text)
		}
	}
	add(in.Description)
	if in.Status == ingest.Read && in.Populations != nil {
		add(display.List(in.Populations, 60) + "; " + display.Years(in.FirstYear, in.LastYear))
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
		lines = append(lines, "columns not read: "+display.List(in.Account.Unread, 60))
	}
	return lines
}
