package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file writes the description of a table's layout as TOML, in the form that the settings take.

// mostDoubts is the number of a file's warnings that are printed above its description.
const mostDoubts = 3

// printDescriptions prints a block [[input.files]] for each of the user's tables that was read. A description
// settles what was in doubt, so the file's first warnings stand above it.
func (a *app) printDescriptions(inputs []ingest.Input, problems []parsed.Problem) {
	for _, in := range inputs {
		if in.Status != ingest.Read || in.Layout == nil {
			continue
		}
		warnings := slices.DeleteFunc(slices.Clone(problems), func(p parsed.Problem) bool {
			return p.File != in.Path || p.Severity != parsed.Warning
		})
		for _, p := range warnings[:min(len(warnings), mostDoubts)] {
			fmt.Fprintf(a.out, "# warning: %s\n", display.Line(p.Message))
		}
		fmt.Fprintf(a.out, "[[input.files]]\n%s\n\n", strings.Join(descriptionLines(in.Layout), "\n"))
	}
	a.printTemplates(inputs)
}

// entries gathers the keys of a TOML table that have a value.
type entries []string

// add adds a key with a value that is already written as TOML, unless that is a zero value.
func (e *entries) add(key, value string) {
	if !slices.Contains([]string{`""`, "0", "false", "[]", "{  }"}, value) {
		*e = append(*e, key+" = "+value)
	}
}

func (e *entries) inline() string { return "{ " + strings.Join(*e, ", ") + " }" }

// descriptionLines returns the lines of a description's block, with the keys that are set.
func descriptionLines(d *layout.Description) []string {
	var e entries
	e.add("path", quoted(d.Path))
	e.add("header", strconv.Itoa(d.Header))
	for _, name := range []string{"population", "subgroup", "sex", "year", "age", "cause", "indicator"} {
		e.add(name, keyText(*d.Keys()[name]))
	}
	for _, c := range layout.Quantities() {
		e.add(c.String(), listText(d.Quantities[c]))
	}
	e.add("value", listText(d.Value))
	e.add("labels", tableText(d.Labels, quoted))
	e.add("keep", tableText(d.Keep, listText))
	var rest entries
	for key, text := range map[string]string{
		"until": d.Until, "encoding": d.Encoding, "decimal": d.Decimal, "suppressed": d.Suppressed,
	} {
		rest.add(key, quoted(text))
	}
	for key, number := range map[string]float64{
		"rate_per": d.RatePer, "qx_per": d.QxPer, "exposure_unit": d.ExposureUnit,
		"suppressed_most": float64(d.SuppressedMost),
	} {
		rest.add(key, strconv.FormatFloat(number, 'f', -1, 64))
	}
	for key, is := range map[string]bool{
		"any_last_age": d.AnyLastAge, "january": d.January, "flags": d.Flags, "add_repeats": d.AddRepeats,
		"skip_defects": d.SkipDefects,
	} {
		rest.add(key, strconv.FormatBool(is))
	}
	slices.Sort(rest)
	return append(e, rest...)
}

// keyText writes where a key such as the year is found. If that is only a column, its heading is enough.
func keyText(k layout.Key) string {
	var e entries
	e.add("column", listText(k.Columns))
	e.add("value", quoted(k.Value))
	e.add("line", strconv.Itoa(k.Line))
	e.add("from", quoted(string(k.From)))
	e.add("pattern", quoted(k.Pattern))
	e.add("order", listText(k.Order))
	e.add("first", strconv.Itoa(k.First))
	e.add("labels", tableText(k.Labels, quoted))
	if len(e) == 1 && k.Columns != nil {
		return listText(k.Columns)
	}
	return e.inline()
}

// quoted writes a text as JSON does, which TOML reads alike.
func quoted(text string) string {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a text always encodes
	return strings.ReplaceAll(strings.TrimSpace(b.String()), "\x7f", `\u007f`)
}

// listText writes a list of texts, or its only text without brackets.
func listText(texts []string) string {
	if len(texts) == 1 {
		return quoted(texts[0])
	}
	var items []string
	for _, text := range texts {
		items = append(items, quoted(text))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// tableText writes a map as an inline table, in the order of its keys.
func tableText[T any](table map[string]T, text func(T) string) string {
	var e entries
	for _, key := range slices.Sorted(maps.Keys(table)) {
		e = append(e, quoted(key)+" = "+text(table[key]))
	}
	return e.inline()
}
