package job

import (
	"fmt"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/revisions"
)

// missing says what the previous output had and the new one lacks.
func missing(before, now []outputs.Coverage) (warnings []string) {
	const isMissing = "was in the previous output and is now missing"
	key := func(c outputs.Coverage) parsed.Key {
		return parsed.Key{Source: c.Source, Population: c.Population, Subgroup: c.Subgroup, Sex: c.Sex}
	}
	years := map[parsed.Key][][2]int{}
	present := map[[2]string]bool{}
	for _, c := range now {
		years[key(c)] = c.Years
		present[[2]string{c.Source, c.Population}] = true
	}
	for _, c := range before {
		if !present[[2]string{c.Source, c.Population}] {
			warnings = append(warnings, fmt.Sprintf("%s (%s) %s", c.Population, c.Source, isMissing))
		} else if lost := lostYears(c.Years, years[key(c)]); lost != nil {
			series, spans := parsed.Problem{Key: key(c)}.Subject(), strings.Join(lost, ", ")
			warnings = append(warnings, fmt.Sprintf("%s (%s): %s %s", series, c.Source, spans, isMissing))
		}
	}
	return slices.Compact(warnings)
}

// lostYears writes the spans of years that are in before and not in now. Both lists must be sorted.
func lostYears(before, now [][2]int) (lost []string) {
	for _, span := range before {
		first := span[0]
		for _, kept := range now {
			if kept[1] < first || kept[0] > span[1] {
				continue
			}
			if kept[0] > first {
				lost = append(lost, display.Years(first, kept[0]-1))
			}
			first = kept[1] + 1
		}
		if first <= span[1] {
			lost = append(lost, display.Years(first, span[1]))
		}
	}
	return lost
}

// sincePrevious says what the finished tables change in the output that they replace.
func (r *run) sincePrevious(m *outputs.Manifest) {
	m.SincePrevious = []string{}
	before := r.folder.Previous
	if before == nil {
		return
	}
	r.Warnings = missing(before.Coverage, m.Coverage)
	now := *m
	now.Outputs = r.folder.Files()
	diff, err := revisions.Compare(
		revisions.Output{Folder: r.folder.Path(), Manifest: before},
		revisions.Output{Folder: r.folder.Staging(), Manifest: &now})
	if err != nil {
		r.addWarning("the previous output's numbers could not be compared with the new ones: %v", err)
	}
	if large := diff.Beyond(r.Output.WarnAbove); large > 0 {
		r.addWarning("%s moved by more than %g years (output.warn_above) since the previous output, most of all %s",
			display.Count(large, "life table"), r.Output.WarnAbove, diff.Tables[0])
	}
	r.Notes = diff.Summary()
	m.SincePrevious = append(append(m.SincePrevious, r.Warnings...), r.Notes...)
}
