package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/job"
	"lifespan/configs"
	"lifespan/ingest"
)

// inputFlags are those of every command that reads input.
type inputFlags struct {
	config                string
	set                   []string
	population, sex, year string
	values                string
	// defaults are the command's own settings. The user's settings override them.
	defaults []string
	// generate makes the input of a command that takes none.
	generate func() map[string][]byte
}

func (f *inputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.config, "config", "", "a TOML `FILE` of settings; pipeline config prints the defaults")
	cmd.Flags().StringArrayVar(&f.set, "set", nil,
		"a setting as `section.key=value`; repeatable, and wins over the file")
	if f.generate == nil {
		cmd.Flags().StringVar(&f.population, "population", "", "the population `NAME` of a file that names none")
		cmd.Flags().StringVar(&f.sex, "sex", "", "the `SEX` of a file that names none: female, male or total")
		cmd.Flags().StringVar(&f.year, "year", "", "the `YEAR`, or span of years, of a file that names none")
		cmd.Flags().StringVar(&f.values, "values", "",
			"the `QUANTITY` in a file that does not say what its numbers are: mx, qx, lx, deaths or exposure")
	}
}

// settings loads the settings. A flag such as --sex is an override, and wins over --set.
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
	return configs.Load(f.defaults, f.config, overrides)
}

// job checks the settings, and reads the tables that they name.
func (f *inputFlags) job(cmd *cobra.Command, paths []string) (*job.Job, error) {
	s, err := f.settings()
	if err != nil {
		return nil, usageError{err}
	}
	j, err := job.New(cmd.Context(), s, paths)
	switch {
	case errors.As(err, &job.SettingsError{}):
		return nil, usageError{err}
	case err != nil:
		return nil, err
	case f.generate != nil:
		j.Paths, j.Generated = nil, f.generate()
	case len(j.Paths) == 0:
		return nil, usagef("%s needs input: a file, folder, zip or gz, or input.paths in the settings; "+
			"to try it without any, run pipeline demo", cmd.Name())
	}
	return j, nil
}
