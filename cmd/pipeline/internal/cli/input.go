package cli

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/job"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/ingest"
	"lifespan/outputs"
)

// inputFlags are those of every command that reads input.
type inputFlags struct {
	config                string
	set                   []string
	population, sex, year string
	values                string
	// defaults are the command's own settings, which the user's override.
	defaults []string
	// generate makes the input of a command that takes none.
	generate func() map[string][]byte

	comparisons []compare.Request
}

func (f *inputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.config, "config", "", "a TOML `FILE` of settings; pipeline config prints the defaults")
	cmd.Flags().StringArrayVar(&f.set, "set", nil, "a setting as `section.key=value`; repeatable, and wins over the file")
	if f.generate == nil {
		cmd.Flags().StringVar(&f.population, "population", "", "the population `NAME` of a file that names none")
		cmd.Flags().StringVar(&f.sex, "sex", "", "the `SEX` of a file that names none: female, male or total")
		cmd.Flags().StringVar(&f.year, "year", "", "the `YEAR`, or span of years, of a file that names none")
		cmd.Flags().StringVar(&f.values, "values", "", "the `QUANTITY` in a file that does not say what its numbers are: mx, qx, lx, deaths or exposure")
	}
}

func (f *inputFlags) settings() (*configs.Settings, error) {
	overrides := slices.Clone(f.set)
	if f.population != "" {
		overrides = append(overrides, "input.population="+strconv.Quote(f.population))
	}
	if f.year != "" {
		overrides = append(overrides, "input.year="+strconv.Quote(f.year))
	}
	if f.values != "" {
		overrides = append(overrides, "input.values="+strconv.Quote(f.values))
	}
	if f.sex != "" {
		sex, ok := ingest.ParseSex(f.sex)
		if !ok {
			return nil, fmt.Errorf("--sex: expected female, male or total, found %q", f.sex)
		}
		overrides = append(overrides, "input.sex="+sex)
	}
	s, err := configs.Load(f.defaults, f.config, overrides)
	if err != nil {
		return nil, err
	}
	var tables []string
	for _, t := range outputs.Tables() {
		tables = append(tables, t.Name)
	}
	for key, names := range map[string][]string{"tables": s.Output.Tables, "skip": s.Output.Skip, "extra": s.Output.Extra} {
		for _, name := range names {
			if !slices.Contains(tables, name) {
				return nil, fmt.Errorf("output.%s: unknown table %q; did you mean %s?", key, name, configs.Nearest(name, tables, 1)[0])
			}
		}
	}
	for _, c := range s.Compare {
		request, err := compare.NewRequest(c, s)
		if err != nil {
			return nil, fmt.Errorf("compare %q: %w", c.Name, err)
		}
		f.comparisons = append(f.comparisons, request)
	}
	return s, nil
}

// job checks the settings, and reads the tables that they name.
func (f *inputFlags) job(cmd *cobra.Command, paths []string) (*job.Job, error) {
	s, err := f.settings()
	if err != nil {
		return nil, usageError{err}
	}
	j := &job.Job{Paths: paths, Workers: runtime.GOMAXPROCS(0)}
	switch {
	case f.generate != nil:
		j.Generated = f.generate()
	case len(paths) == 0 && len(s.Input.Paths) == 0 && s.Input.Described != nil:
		j.Paths = expand(s.Input.Described)
	case len(paths) == 0 && len(s.Input.Paths) == 0:
		return nil, usagef("%s needs input: a file, folder, zip or gz, or input.paths in the settings; to try it without any, run pipeline demo", cmd.Name())
	case len(paths) == 0:
		j.Paths = s.Input.Paths
	}
	if slices.Contains(j.Paths, "") {
		return nil, usagef("an input path is empty") // it would mean the current folder
	}
	j.Design, err = study.New(cmd.Context(), s)
	return j, err
}

// expand returns the files that some patterns match. One that matches none stays, to be reported.
func expand(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		found, _ := filepath.Glob(pattern)
		if found == nil {
			found = []string{pattern}
		}
		paths = append(paths, found...)
	}
	return slices.Compact(slices.Sorted(slices.Values(paths)))
}
