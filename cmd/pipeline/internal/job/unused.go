package job

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/cmd/pipeline/internal/flow"
	"lifespan/cmd/pipeline/internal/panels"
	"lifespan/configs"
	"lifespan/ingest/parsed"
)

// This file warns of names in the settings that matched nothing, which are usually slips.

func hasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// unusedPopulations warns of the populations that the settings name and the input does not have.
func (r *run) unusedPopulations() (problems []parsed.Problem) {
	if len(r.Populations) == 0 {
		return nil
	}
	for setting, names := range map[string][]string{
		"input.populations":  r.Input.Populations,
		"summaries.exclude":  r.Summaries.Exclude,
		"report.populations": r.Output.Populations,
	} {
		for _, name := range names {
			if name != configs.Overlapping && !hasName(r.Populations, name) {
				problems = append(problems, warningf("%s names %s, which the input does not have; did you mean %s?",
					setting, name, configs.Nearest(name, r.Populations, 1)[0]))
			}
		}
	}
	return problems
}

// unusedTargets warns once of each series and measure whose targets no forecast was held to.
func (r *run) unusedTargets() (problems []parsed.Problem) {
	checked := map[[3]string]bool{}
	for _, t := range r.Targets {
		key := [3]string{t.Population, t.Sex, t.Measure}
		if checked[key] {
			continue
		}
		checked[key] = true
		selected := r.Input.Populations == nil || hasName(r.Input.Populations, t.Population)
		if selected && !r.collection.HasForecast(t.Population, t.Sex, t.Measure) {
			p := warningf("the targets for %s are not used, as no forecast of this series is held to that measure; "+
				"check the name, forecast.measure and forecast.fertility_measures", t.Measure)
			p.File, p.Line, p.Key = r.Forecast.Targets, t.Line, parsed.Key{Population: t.Population, Sex: t.Sex}
			problems = append(problems, p)
		}
	}
	return problems
}

// unusedGaps warns of the gaps that go to nothing in the input.
func (r *run) unusedGaps(benchmarks panels.Benchmarks) (problems []parsed.Problem) {
	for _, gap := range r.Gaps.To {
		if gap.Year != 0 || gap.Expected {
			if !r.collection.HasGap(gap.Name) && panels.WantsGaps(r.Output) {
				p := warningf("no series has the gap %s; a base year must be among the input's, "+
					"and an expected table needs a forecast and a year of forecast.shock_years", gap.Name)
				problems = append(problems, p)
			}
			continue
		}
		notSought := gap.Population != "" && benchmarks == nil
		found := notSought || r.collection.HasSubgroup(gap.Subgroup)
		for b := range benchmarks {
			found = found || b.Gap == gap.Name
		}
		if !found {
			problems = append(problems, warningf("the gap %s goes to %s, which has no life table in the run; "+
				"check the name, and that input.populations selects it", gap.Name, gap.Population+gap.Subgroup))
		}
	}
	return problems
}

// unusedMembers warns of the members of merges that the input does not have. A slip in the name of a
// cause would otherwise leave that cause out in silence.
func (j *Job) unusedMembers(populations []string, found flow.Findings) (problems []parsed.Problem) {
	const mostNames = 10
	check := func(key string, merges []parsed.Merge, met []string) {
		inInput := func(name string) bool { return hasName(met, name) }
		for _, m := range merges {
			absent := slices.DeleteFunc(slices.Clone(m.Members), inInput)
			// The output of an earlier run has the merged subgroup or cause in place of all its members.
			alreadyMerged := key != "population" && inInput(m.Name) && len(absent) == len(m.Members)
			if len(absent) == 0 || alreadyMerged {
				continue
			}
			p := warningf("the merge %s has no %s %s in the input", m.Name, key, display.List(absent, mostNames))
			if len(met) > 0 {
				p.Message += fmt.Sprintf("; the nearest to %s is %s", absent[0], configs.Nearest(absent[0], met, 1)[0])
			}
			problems = append(problems, p)
		}
	}
	check("population", j.Merges.Populations, populations)
	check("subgroup", j.Merges.Subgroups, slices.Sorted(maps.Keys(found.Subgroups)))
	check("cause", j.Merges.Causes, slices.Sorted(maps.Keys(found.Causes)))
	return problems
}
