package revisions

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"lifespan/outputs"
)

// This file finds why two outputs may differ: in their input, their settings or their program.

// changedInputs says which inputs differ from those of the previous output. A file is known again by its path,
// else by its hash, and else by its own name, as each download comes in a folder of a new name.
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
			before[candidates[0]].Path = "" // marks it as matched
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

// changedSettings says which settings differ. One that only the later program knows has not changed.
func changedSettings(before, now *outputs.Manifest) (notes []string) {
	old, current := map[string]string{}, map[string]string{}
	flatten(old, "", before.Settings)
	flatten(current, "", now.Settings)
	all := maps.Clone(old)
	maps.Copy(all, current)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		inOneOnly := old[name] == "" || current[name] == ""
		if old[name] == current[name] || inOneOnly && before.ProgramVersion != now.ProgramVersion {
			continue
		}
		notes = append(notes, fmt.Sprintf("setting changed since the previous output: %s is %s, and was %s",
			name, cmp.Or(current[name], "not set"), cmp.Or(old[name], "not set")))
	}
	return notes
}

// flatten lists each setting as JSON under its dotted name.
func flatten(into map[string]string, prefix string, settings map[string]any) {
	for name, value := range settings {
		if section, isSection := value.(map[string]any); isSection {
			flatten(into, prefix+name+".", section)
			continue
		}
		// A round trip gives the settings in memory the form of those that were read from a manifest.
		var plain any
		text, _ := json.Marshal(value)
		_ = json.Unmarshal(text, &plain)
		text, _ = json.Marshal(plain)
		into[prefix+name] = string(text)
	}
}

// changedFiles names the tables' files that are new, gone or not the same.
func changedFiles(before, now []outputs.File) (names []string) {
	for _, t := range outputs.Tables() {
		if hashOf(before, t) != hashOf(now, t) {
			names = append(names, t.File())
		}
	}
	return names
}

// hashOf returns the hash of a table's file, or nothing if it was not written.
func hashOf(files []outputs.File, t *outputs.Table) string {
	if i := slices.IndexFunc(files, func(f outputs.File) bool { return f.Path == t.File() }); i >= 0 {
		return files[i].SHA256
	}
	return ""
}
