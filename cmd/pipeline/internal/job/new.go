package job

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"lifespan/cmd/pipeline/internal/compare"
	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/outputs"
)

// A SettingsError is a fault in the settings themselves, and not in a file that they name.
type SettingsError struct{ error }

// New checks the settings, and reads the tables that they name. The input is at the given paths
// or, if there are none, at those of the settings. It may be nowhere at all.
func New(ctx context.Context, s *configs.Settings, paths []string) (j *Job, err error) {
	j = &Job{Paths: paths, Workers: runtime.GOMAXPROCS(0)}
	if len(j.Paths) == 0 {
		j.Paths = s.Input.Paths
	}
	if len(j.Paths) == 0 {
		j.Paths = expand(s.Input.Described)
	}
	if slices.Contains(j.Paths, "") { // which would mean the current folder
		return nil, SettingsError{errors.New("an input path is empty")}
	}
	if err := checkTableNames(s.Output); err != nil {
		return nil, SettingsError{err}
	}
	for _, c := range s.Compare {
		request, err := compare.NewRequest(c, s)
		if err != nil {
			return nil, SettingsError{fmt.Errorf("compare %q: %w", c.Name, err)}
		}
		j.comparisons = append(j.comparisons, request)
	}
	j.Design, err = study.New(ctx, s)
	return j, err
}

func checkTableNames(o configs.Output) error {
	var tables []string
	for _, t := range outputs.Tables() {
		tables = append(tables, t.Name)
	}
	for key, names := range map[string][]string{"tables": o.Tables, "skip": o.Skip, "extra": o.Extra} {
		for _, name := range names {
			if !slices.Contains(tables, name) {
				return fmt.Errorf("output.%s: unknown table %q; did you mean %s?",
					key, name, configs.Nearest(name, tables, 1)[0])
			}
		}
	}
	return nil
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

const release = "0.3.0"

// Version returns the program's version. It adds the commit, where the build knows it, and says if the
// tree had changes beyond it. Inside another program those would be that program's, so it has neither.
func Version() string {
	stamp := map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "lifespan" {
		for _, s := range info.Settings {
			stamp[s.Key] = s.Value
		}
	}
	switch {
	case stamp["vcs.revision"] == "":
		return release
	case stamp["vcs.modified"] == "true":
		return fmt.Sprintf("%s+%.12s.dirty", release, stamp["vcs.revision"])
	}
	return fmt.Sprintf("%s+%.12s", release, stamp["vcs.revision"])
}
