package tidy

import (
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/parsed"
)

// renameCounts renames the demographer's Dx with Nx or Ex, which outside a life table can only be
// deaths and exposure.
func renameCounts(r *sheet.Reader) {
	if r.Has("dx") && !r.HasAny("deaths", "mx", "qx", "lx") && r.HasAny("exposure", "nx", "ex", "pop") {
		r.Names[r.Column("dx")] = "deaths"
		if i := max(r.Column("nx"), r.Column("ex")); i >= 0 && !r.Has("exposure") {
			r.Names[i] = "exposure"
		}
	}
}

// findQuantities names the columns that a table is made from, by their usual headings.
func findQuantities(t *reshape.Table, r *sheet.Reader) error {
	if err := checkUnique(t, r); err != nil {
		return err
	}
	wanted, err := chooseQuantities(t, r)
	if wanted == nil {
		return err
	}
	// Only a table that gives death rates, and so has more than a pair of counts, can weight its subgroups.
	hasSubgroups := r.Has("subgroup") || t.Subgroup.IsSet()
	if hasSubgroups && len(wanted) > 2 && !t.AddRepeats {
		wanted = append(wanted, parsed.Weight)
	}
	t.Quantities = map[parsed.Column][]string{}
	for i, name := range r.Names {
		n := slices.IndexFunc(wanted, func(c parsed.Column) bool { return c.String() == name })
		if n < 0 || name == "ax" && t.AddRepeats { // The ax of repeated rows cannot be added up.
			continue
		}
		if name == "exposure" && t.ExposureUnit == 0 && words.Read(r.Header[i]).Thousands {
			t.ExposureUnit = 1000
		}
		t.Quantities[wanted[n]] = append(t.Quantities[wanted[n]], reshape.HeadingOf(r, i)...)
	}
	return err
}

// chooseQuantities returns the quantities to read if the file has them, or nil if it makes no table. Deaths with
// exposure come first, and the columns of a life table beside them are not read.
func chooseQuantities(t *reshape.Table, r *sheet.Reader) ([]parsed.Column, error) {
	found := strings.Join(r.Header, ", ")
	hasCause, isLifeTable := r.Has("cause") || t.Cause.IsSet(), r.HasAny("mx", "qx", "lx")
	switch {
	case r.Has("deaths", "exposure"):
		if r.HasAny("qx", "lx", "ex") {
			t.Problems = append(t.Problems, parsed.Problem{
				Severity: parsed.Note, Line: r.HeaderLine,
				Message: "the life table is computed from the deaths and exposures, and may differ from the one that " +
					"the file prints; to take that one as it is, remove the column of deaths",
			})
		}
		return []parsed.Column{parsed.Deaths, parsed.Exposure, parsed.Ax}, nil
	case r.Has("births") && (r.Has("exposure") || t.Path != "") && !hasCause:
		t.Info.Description = "own table of births"
		return []parsed.Column{parsed.Births, parsed.Exposure}, nil
	case hasCause && r.Has("mx"):
		return []parsed.Column{parsed.Mx, parsed.Exposure, parsed.Ax}, nil
	case r.Has("deaths") && !isLifeTable:
		t.Info.Description = "own table of deaths"
		t.Info.Alone = deathsAlone(r)
		return []parsed.Column{parsed.Deaths}, nil
	case r.Has("exposure") && !isLifeTable && !hasCause:
		t.Info.Description = "own table of exposures"
		return []parsed.Column{parsed.Exposure}, nil
	case hasCause:
		return nil, r.HeaderError("causes need deaths with exposure, or mx; found %.200s", found)
	case isLifeTable:
		return []parsed.Column{
			parsed.Mx, parsed.Qx, parsed.Ax, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex, parsed.Exposure,
		}, checkSurvivors(r)
	}
	return nil, r.HeaderError("expected deaths with exposure, mx, qx, lx, or births with exposure; found %.200s; "+
		"add or rename a column", found)
}

// deathsAlone returns the error to give for a table of deaths if no other file has its exposures.
func deathsAlone(r *sheet.Reader) error {
	return r.HeaderError("expected deaths with exposure, found deaths by age, but no population, in %.200s; "+
		"add or rename a column, or add a file of exposures",
		strings.Join(r.Header, ", "))
}

// uniqueNames are the standard names that only one column of a block may have.
var uniqueNames = []string{
	"subgroup", "sex", "year", "age", "cause", "deaths", "exposure", "births", "mx", "qx", "ax", "lx",
}

// checkUnique returns an error if two columns mean the same, since either might be the one intended.
// In a table of several blocks, each block has the same headings.
func checkUnique(t *reshape.Table, r *sheet.Reader) error {
	hasBlocks := hasRepeatedHeading(r, "age")
	keys := t.Keys()
	for _, key := range keys {
		hasBlocks = hasBlocks || key.Line != 0
	}
	for i, name := range r.Names {
		first := r.Column(name)
		described, isTwin := keys[name] != nil && keys[name].IsSet(), hasBlocks && r.Header[first] == r.Header[i]
		if first < i && slices.Contains(uniqueNames, name) && !described && !isTwin {
			return r.HeaderError("the columns %q and %q both mean %s; rename or remove one",
				r.Header[first], r.Header[i], name)
		}
	}
	return nil
}

// radix matches a round number of births, such as 100000 or 1.000.
var radix = regexp.MustCompile(`^1[0.,' \x{a0}\x{202f}]*([eE]\+?\d+)?$`)

// checkSurvivors settles a lone column Lx. It is the survivors, written with a capital, only if it
// starts from a round number. Person-years alone make no life table.
func checkSurvivors(r *sheet.Reader) error {
	i := r.Column("lx")
	if i < 0 || r.Has("Lx") || !strings.Contains(r.Header[i], "L") {
		return nil
	}
	for n, cell := range r.Sample(i) {
		if radix.MatchString(cell) && (n == 0 || len(cell) >= len("100000")) {
			return nil
		}
	}
	if r.HasAny("mx", "qx") {
		rename(r, i, "Lx")
		return nil
	}
	return r.HeaderError("the column %q holds person-years, from which alone no life table follows; "+
		"add mx, qx or lx, or call it lx if it is the survivors", r.Header[i])
}
