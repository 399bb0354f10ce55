package job

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

// missing says what the previous output had and the new one lacks.
func missing(before, now []outputs.Coverage) (warnings []string) {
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
			warnings = append(warnings, fmt.Sprintf("%s (%s) was in the previous output and is now missing", c.Population, c.Source))
		} else if lost := lostYears(c.Years, years[key(c)]); lost != nil {
			series := parsed.Problem{Key: key(c)}.Subject()
			warnings = append(warnings, fmt.Sprintf("%s (%s): %s was in the previous output and is now missing", series, c.Source, strings.Join(lost, ", ")))
		}
	}
	return slices.Compact(warnings)
}

// lostYears takes sorted spans from sorted spans.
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

// changedInputs says which inputs differ from those of the previous output. A file is known
// again by its path or, as each download comes in a folder of a new name, by its own name.
func changedInputs(before, now []outputs.File) (notes []string) {
	before = slices.Clone(before)
	now = slices.Clone(now)
	name := func(f outputs.File) string { return path.Base(filepath.ToSlash(f.Path)) }
	for _, identity := range []func(outputs.File) string{
		func(f outputs.File) string { return f.Path },
		func(f outputs.File) string { return f.SHA256 },
		name,
	} {
		unmatched := map[string][]int{}
		for i, f := range before {
			unmatched[identity(f)] = append(unmatched[identity(f)], i)
		}
		now = slices.DeleteFunc(now, func(f outputs.File) bool {
			candidates := unmatched[identity(f)]
			if len(candidates) == 0 {
				return false
			}
			if old := before[candidates[0]]; old.SHA256 != f.SHA256 {
				note := "input changed since the previous output: " + f.Path
				if old.Revised != f.Revised && old.Revised != "" && f.Revised != "" {
					note += fmt.Sprintf(" (revised %s, was %s)", f.Revised, old.Revised)
				}
				notes = append(notes, note)
			}
			unmatched[identity(f)] = candidates[1:]
			before[candidates[0]].Path = ""
			return true
		})
		before = slices.DeleteFunc(before, func(f outputs.File) bool { return f.Path == "" })
	}
	for _, f := range now {
		notes = append(notes, "input added since the previous output: "+f.Path)
	}
	for _, f := range before {
		notes = append(notes, "input no longer read since the previous output: "+f.Path)
	}
	return notes
}
