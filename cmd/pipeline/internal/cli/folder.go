package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/outputs"
	"lifespan/outputs/report"
)

// finished describes a published folder for the report, under the settings that made it.
func (a *app) finished(cmd *cobra.Command, folder string) (report.Run, error) {
	manifest, err := outputs.ReadManifest(folder)
	if err != nil {
		return report.Run{}, err
	}
	for _, f := range manifest.Outputs {
		if _, err := os.Stat(filepath.Join(folder, f.Path)); err != nil && f.Rows != nil {
			return report.Run{}, fmt.Errorf("%s lacks %s, which its manifest lists; "+
				"run the pipeline again to replace it", folder, f.Path)
		}
	}
	run := report.Run{Folder: folder, Manifest: manifest, Page: true, Workers: runtime.GOMAXPROCS(0), Log: a.log.fail}
	set := storedSettings(manifest)
	run.Split = func(from, to, by string, measures []string) ([]report.Part, error) {
		return splitStored(cmd, folder, set, configs.Comparison{From: from, To: to, By: by, Measures: measures})
	}
	// A table of omegas may be gone by now. The figures then lack only the curve of the maximum.
	if settings, err := configs.Load(nil, "", set); err == nil {
		run.Populations = settings.Output.Populations
		if design, err := study.New(cmd.Context(), settings); err == nil {
			run.Bound = design.MaxInequality
		}
	}
	return run, nil
}

// splitStored makes a comparison for the report, with a published folder as its input. It logs nothing.
func splitStored(cmd *cobra.Command, folder string, set []string, c configs.Comparison) ([]report.Part, error) {
	silent := &app{log: &logger{out: io.Discard}}
	result, err := silent.compare(cmd, &inputFlags{set: set}, []string{folder}, c)
	if err != nil {
		return nil, err
	}
	var parts []report.Part
	for _, row := range result.Rows {
		part := report.Part{
			Measure: row.Measure.String(), Cause: row.Cause, Subgroup: row.Subgroup, Effect: row.Effect,
			Age: math.NaN(), Value: row.Contribution,
		}
		if row.Age != nil {
			part.Age = float64(*row.Age)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// storedSettings returns those of a manifest's settings that bear on its figures, as --set takes them.
func storedSettings(m *outputs.Manifest) (set []string) {
	for _, key := range [][2]string{
		{"measures", "gini_rule"}, {"measures", "lifespan"}, {"measures", "omega"}, {"measures", "atkinson_aversion"},
		{"decomposition", "method"}, {"report", "populations"},
	} {
		section, _ := m.Settings[key[0]].(map[string]any)
		if value, err := json.Marshal(section[key[1]]); err == nil && section[key[1]] != nil {
			set = append(set, fmt.Sprintf("%s.%s=%s", key[0], key[1], value))
		}
	}
	return set
}
