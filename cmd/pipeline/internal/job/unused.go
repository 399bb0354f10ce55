package job

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/configs"
	"lifespan/ingest/parsed"
)

// unusedSettings warns of names in the settings that matched nothing, which are usually slips.
func (r *run) unusedSettings() (problems []parsed.Problem) {
	for setting, names := range map[string][]string{
		"input.populations": r.Input.Populations, "summaries.exclude": r.Summaries.Exclude, "report.populations": r.Output.Populations,
	} {
		for _, name := range names {
			if name != configs.Overlapping && len(r.Populations) > 0 && !slices.ContainsFunc(r.Populations, func(code string) bool { return strings.EqualFold(code, name) }) {
				problems = append(problems, parsed.Problem{Severity: parsed.Warning,
					Message: fmt.Sprintf("%s names %s, which the input does not have; did you mean %s?", setting, name, configs.Nearest(name, r.Populations, 1)[0])})
			}
		}
	}
	checked := map[[3]string]bool{}
	for _, t := range r.Targets {
		if key := [3]string{t.Population, t.Sex, t.Measure}; !checked[key] {
			checked[key] = true
			selected := r.Input.Populations == nil || slices.ContainsFunc(r.Input.Populations, func(p string) bool { return strings.EqualFold(p, t.Population) })
			if selected && !r.collection.Forecast(t.Population, t.Sex, t.Measure) {
				problems = append(problems, parsed.Problem{Severity: parsed.Warning, File: r.Forecast.Targets, Line: t.Line, Key: parsed.Key{Population: t.Population, Sex: t.Sex},
					Message: fmt.Sprintf("the targets for %s are not used, as no forecast of this series is held to that measure; check the name, forecast.measure and forecast.fertility_measures", t.Measure)})
			}
		}
	}
	return problems
}

// unusedMembers warns of the members of merges that the input does not have. A slip in the name of a
// cause would otherwise leave that cause out in silence.
func (j *Job) unusedMembers(populations []string, found flow.Findings) (problems []parsed.Problem) {
	check := func(key string, merges []parsed.Merge, met []string) {
		for _, m := range merges {
			absent := slices.DeleteFunc(slices.Clone(m.Members), func(name string) bool { return parsed.Merge{Members: met}.Has(name) })
			if len(absent) == 0 || key != "population" && (parsed.Merge{Members: met}).Has(m.Name) && len(absent) == len(m.Members) {
				continue // in the second case an earlier run has made the merge
			}
			message := fmt.Sprintf("the merge %s has no %s %s in the input", m.Name, key, display.List(absent, 10))
			if len(met) > 0 {
				message += fmt.Sprintf("; the nearest to %s is %s", absent[0], configs.Nearest(absent[0], met, 1)[0])
			}
			problems = append(problems, parsed.Problem{Severity: parsed.Warning, Message: message})
		}
	}
	check("population", j.Merges.Populations, populations)
	check("subgroup", j.Merges.Subgroups, slices.Sorted(maps.Keys(found.Subgroups)))
	check("cause", j.Merges.Causes, slices.Sorted(maps.Keys(found.Causes)))
	return problems
}
