package pages

import (
	"cmp"
	"fmt"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file has what the pages say of the run and its input.

// An origin says what made the results.
type origin struct {
	*outputs.Manifest
	Populations, LifeTables int
	Synthetic               bool
	// Conventions names the settings that a reader needs in order to quote a number.
	Conventions string
}

func originOf(r *results.Results) origin {
	o := origin{Manifest: r.Manifest, LifeTables: r.Table(outputs.Measures).Len()}
	for i, c := range o.Coverage {
		before := o.Coverage[max(i-1, 0)]
		if i == 0 || before.Source != c.Source || before.Population != c.Population {
			o.Populations++
		}
		o.Synthetic = o.Synthetic || parsed.ProducerOf(c.Source).Synthetic
	}
	if section, _ := o.Settings["measures"].(map[string]any); section != nil {
		omega := fmt.Sprint(section["omega"], " years")
		if file, isFile := section["omega"].(string); isFile {
			omega = "each year's value in " + words.BaseName(file)
		}
		o.Conventions = fmt.Sprintf("The Gini rule is %q, and the maximal lifespan ω is %s.",
			section["gini_rule"], omega)
	}
	return o
}

// mostListed bounds each list on a page. The manifest and the table problems have everything.
const mostListed = 300

// A foldedList has a few items that are shown at once, and the others behind a click.
type foldedList[T any] struct{ Open, Folded []T }

func fold[T any](items []T, open int) foldedList[T] {
	items = items[:min(len(items), mostListed)]
	open = min(len(items), open)
	return foldedList[T]{items[:open], items[open:]}
}

// data is what was read, and all that was noticed about it.
type data struct {
	Since    foldedList[string]
	Warnings foldedList[problemKind]
	Notes    []problemKind

	Kinds                   []inputKind
	Files                   []outputs.File
	MoreFiles, IgnoredFiles int
	Ignored                 map[string]int
}

// dataOf describes the input, with so many kinds of warning open.
func dataOf(r *results.Results, openWarnings int) *data {
	const openChanges = 6
	m, cutPaths := r.Manifest, r.PathCutter()
	d := &data{
		Kinds: inputKinds(m.Inputs), Files: fold(m.Inputs, mostListed).Open,
		IgnoredFiles: m.IgnoredFiles, Ignored: r.Ignored,
	}
	d.MoreFiles = len(m.Inputs) - len(d.Files)
	var since []string
	for _, line := range fold(m.SincePrevious, mostListed).Open {
		since = append(since, cutPaths(line))
	}
	var grave, notes []results.Problem
	for _, p := range r.AllProblems() {
		if p.Severity == string(parsed.Note) {
			notes = append(notes, p)
		} else {
			grave = append(grave, p)
		}
	}
	d.Since = fold(since, openChanges)
	d.Warnings = fold(problemKinds(grave, cutPaths), openWarnings)
	d.Notes = problemKinds(notes, cutPaths)
	return d
}

// An inputKind is the files of one description.
type inputKind struct {
	Description    string
	Files          int
	Oldest, Newest string
}

func inputKinds(inputs []outputs.File) (kinds []inputKind) {
	for _, in := range inputs {
		i := slices.IndexFunc(kinds, func(k inputKind) bool { return k.Description == in.Description })
		if i < 0 {
			i = len(kinds)
			kinds = append(kinds, inputKind{Description: in.Description})
		}
		k := &kinds[i]
		k.Files++
		if in.Revised != "" {
			k.Oldest = min(cmp.Or(k.Oldest, in.Revised), in.Revised)
			k.Newest = max(k.Newest, in.Revised)
		}
	}
	return kinds
}
