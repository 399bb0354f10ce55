package tidy

import (
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
)

// A column headed "population" may hold the names of places, their numeric codes, or numbers of people. This file
// finds the last kind, and gives it the standard name of the exposure.

// renameHeadcounts renames the columns that count people. It reports whether that is only a guess.
//
// Beside deaths, births or another column of names, the heading and the numbers settle it. A table with no
// known quantity is left to inference, whose results are marked as guessed, and there the test is stricter.
func renameHeadcounts(r *sheet.Reader) (guessed bool) {
	renameEvidentHeadcounts(r)
	return renameLikelyHeadcounts(r)
}

// minTableRows is the fewest rows that a table is expected to have. So a column of places' codes changes its value
// at most once in so many rows.
const minTableRows = 15

// renameEvidentHeadcounts takes a column called population or pop as the exposure if it holds numbers that
// cannot be codes. Two of three signs must show that: they vary, the places are named elsewhere, and the table
// has deaths or births.
func renameEvidentHeadcounts(r *sheet.Reader) {
	nameColumns := 0
	for _, name := range r.Names {
		if slices.Contains(reshape.PopulationColumns, name) {
			nameColumns++
		}
	}
	namedElsewhere := nameColumns > 1
	isText := func(cell string) bool {
		return strings.Trim(cell, "0123456789.,' eE+\u00a0\u202f") != "" && cell != "NA"
	}
	for i, name := range r.Names {
		isCandidate := name == "pop" || strings.HasPrefix(strings.ToLower(r.Header[i]), "population")
		if r.Has("exposure") || !isCandidate {
			continue
		}
		cells := r.Sample(i)
		varies := countDistinct(cells) > len(cells)/minTableRows+1
		hasEvents := r.HasAny("deaths", "births")
		twoSigns := namedElsewhere && hasEvents || varies && (namedElsewhere || hasEvents)
		if twoSigns && !slices.ContainsFunc(cells, isText) {
			rename(r, i, "exposure")
		}
	}
}

// renameLikelyHeadcounts takes a column called population as the exposure if most of its numbers differ, in
// a table that has no known quantity and is not wide. It reports whether it did.
func renameLikelyHeadcounts(r *sheet.Reader) bool {
	years, ages := r.Across()
	isWide := years > 0 || ages >= sheet.MinAgesAcross
	if isWide || r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure", "value") {
		return false
	}
	isText := func(cell string) bool { _, isNumber := r.ValueOf(cell); return !isNumber }
	for i, heading := range r.Header {
		mayBeNames := r.Names[i] != "popname" && slices.Contains(reshape.PopulationColumns, r.Names[i])
		if !mayBeNames || words.Read(heading).Quantity != "exposure" {
			continue
		}
		if cells := r.Sample(i); !slices.ContainsFunc(cells, isText) && 2*countDistinct(cells) > len(cells) {
			r.Names[i] = "exposure"
			return true
		}
	}
	return false
}

func countDistinct(cells []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(cells))))
}
