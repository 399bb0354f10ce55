package tidy

import (
	"maps"
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
)

// This file holds what all the steps do with a file's columns.

// hasRepeatedHeading reports whether the column with a standard name has its heading again further right.
func hasRepeatedHeading(r *sheet.Reader, name string) bool {
	i := r.Column(name)
	return i >= 0 && slices.Contains(r.Header[i+1:], r.Header[i])
}

// rename gives a column another standard name, and likewise those with its heading in other blocks.
func rename(r *sheet.Reader, column int, name string) {
	for i, heading := range r.Header {
		if heading == r.Header[column] {
			r.Names[i] = name
		}
	}
}

// isAmong reports whether a column is among those that some headings name. The heading * does not count.
func isAmong(r *sheet.Reader, headings []string, column int) bool {
	return slices.ContainsFunc(headings, func(heading string) bool {
		found, _ := reshape.ColumnsOf(r, heading)
		return heading != "*" && slices.Contains(found, column)
	})
}

// isQuantity reports whether the description takes numbers from a column.
func isQuantity(t *reshape.Table, r *sheet.Reader, column int) bool {
	for _, headings := range t.Quantities {
		if !t.Indicator.IsSet() && isAmong(r, headings, column) {
			return true
		}
	}
	return isAmong(r, t.Value, column)
}

// isKept reports whether the description picks its rows by a column.
func isKept(t *reshape.Table, r *sheet.Reader, column int) bool {
	return isAmong(r, slices.Collect(maps.Keys(t.Keep)), column)
}

// setColumn places a key in a column, unless the description has placed it.
func setColumn(k *layout.Key, r *sheet.Reader, column int) {
	if k.IsSet() || column < 0 {
		return
	}
	k.Columns = []string{r.Header[column]}
	if r.Header[column] == "" || strings.Contains(r.Header[column], "*") {
		k.Columns = reshape.Number(column)
	}
}
