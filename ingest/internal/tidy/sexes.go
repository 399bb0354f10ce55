package tidy

import (
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file recognizes a life table for each sex side by side, under the usual headings. Package infer finds such
// blocks too, but it is asked only where the usual headings are not enough, and it needs plausible numbers.

var yearsInTitle = regexp.MustCompile(`(?i)for the years? (\d{4}(?:(?:-| to )\d{4})?)`)

// findSexBlocks places the sex in the line above the header, if that names one over each block of columns.
func findSexBlocks(t *reshape.Table, r *sheet.Reader) {
	labels := sexesIn(r.Above(r.AboveLine))
	repeated := slices.ContainsFunc([]string{"mx", "qx", "lx", "deaths", "exposure"}, func(name string) bool {
		return hasRepeatedHeading(r, name)
	})
	if len(labels) < 2 || !repeated || t.Sex.IsSet() {
		return
	}
	t.Info.Description = "own table, the sexes side by side"
	t.Sex = layout.Key{Line: r.AboveLine, Labels: labels}
	// A second column lx is usually the person-years. In a table of survivors alone it is the other sex's.
	for i, heading := range r.Header {
		isSecondLx := r.Names[i] == "Lx" && r.Has("lx") && heading == r.Header[r.Column("lx")]
		if isSecondLx && heading == strings.ToLower(heading) && !r.HasAny("mx", "qx") {
			r.Names[i] = "lx"
		}
	}
	if years := yearsInTitle.FindStringSubmatch(r.Title); years != nil && !t.Year.IsSet() && !r.Has("year") {
		t.Year.Value = years[1]
	}
}

// sexesIn returns the sex of each cell that names one in a word. An initial or a code is not enough.
func sexesIn(cells []string) map[string]string {
	sexes := map[string]string{}
	for _, cell := range cells {
		if sex, ok := sheet.ParseSex(cell); ok && len(cell) >= len("men") {
			sexes[cell] = sex
		} else if sex := words.Read(cell).Sex; sex != "" {
			sexes[cell] = sex
		}
	}
	return sexes
}

// HasSexesBelow reports whether the line under the header names sexes, and so is the header's second line.
func HasSexesBelow(r *sheet.Reader) bool {
	var sexes []string
	for i := range r.Header {
		if cells := r.Sample(i); cells != nil && r.Names[i] != "sex" {
			sexes = append(sexes, words.Read(cells[0]).Sex)
		}
	}
	return slices.Contains(sexes, parsed.Female) && slices.Contains(sexes, parsed.Male)
}
