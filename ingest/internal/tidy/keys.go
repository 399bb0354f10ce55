package tidy

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
)

var nameColumns = []string{"population", "popname", "pop", "code", "region"}

// These name the population if nothing else does. The first are parts of a country.
var (
	subnationalColumns = []string{"county", "state", "province", "prefecture", "district", "municipality"}
	placeColumns       = append(slices.Clip(subnationalColumns), "area", "place")
)

// renameHeadcounts takes a column called population or pop as the exposure if it holds numbers that cannot
// be codes: they vary, or the names stand elsewhere.
func renameHeadcounts(r *sheet.Reader) {
	named := len(slices.DeleteFunc(slices.Clone(r.Names), func(name string) bool { return !slices.Contains(nameColumns, name) })) > 1
	for i, name := range r.Names {
		if r.Has("exposure") || name != "pop" && !strings.HasPrefix(strings.ToLower(r.Header[i]), "population") {
			continue
		}
		cells := r.Sample(i)
		numbers := !slices.ContainsFunc(cells, func(c string) bool { return strings.Trim(c, "0123456789.,' eE+\u00a0\u202f") != "" && c != "NA" })
		// A table has 15 or more rows, so codes change less often than that.
		varies := different(cells) > len(cells)/15+1
		if counts := r.HasAny("deaths", "births"); numbers && (named && counts || varies && (named || counts)) {
			rename(r, i, "exposure")
		}
	}
}

// rename gives a column another standard name, and likewise those with its heading in other blocks.
func rename(r *sheet.Reader, column int, name string) {
	for i, heading := range r.Header {
		if heading == r.Header[column] {
			r.Names[i] = name
		}
	}
}

// different counts the different cells.
func different(cells []string) int { return len(slices.Compact(slices.Sorted(slices.Values(cells)))) }

// namePeople takes a column population as the exposure if its numbers change with age, although the table
// has no known column of deaths. It reports whether it did.
func namePeople(r *sheet.Reader) bool {
	isText := func(cell string) bool { _, isNumber := r.ValueOf(cell); return !isNumber }
	if years, ages := r.Across(); r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure", "value") || years > 0 || ages >= 5 {
		return false
	}
	for i, heading := range r.Header {
		cells := r.Sample(i)
		if r.Names[i] != "popname" && words.Read(heading).Quantity == "exposure" && slices.Contains(nameColumns, r.Names[i]) &&
			!slices.ContainsFunc(cells, isText) && 2*different(cells) > len(cells) {
			r.Names[i] = "exposure"
			return true
		}
	}
	return false
}

// findPlaces places the population, and takes a region within it as the subgroup.
func findPlaces(t *reshape.Table, r *sheet.Reader, naming format.Naming) {
	if !t.Population.IsSet() {
		population := -1
		for _, name := range slices.Backward(nameColumns) {
			if i := r.Column(name); i >= 0 && !isQuantity(t, r, i) {
				population = i
			}
		}
		if population < 0 && naming.Population == "" {
			population = slices.IndexFunc(r.Names, func(name string) bool { return slices.Contains(placeColumns, name) })
		}
		setColumn(&t.Population, r, population)
		if region := r.Column("region"); region != population && !r.Has("subgroup") && !t.AddRepeats && !isKept(t, r, region) && !isContinents(r, region) {
			setColumn(&t.Subgroup, r, region)
		}
	}
	if len(t.Population.Columns) > 0 && t.Population.Labels == nil && t.Labels == nil {
		columns, _ := reshape.ColumnsOf(r, t.Population.Columns[0])
		t.NoCountries = columns != nil && slices.Contains(subnationalColumns, sheet.StandardName(r.Header[columns[0]]))
	}
}

// isContinents reports whether a column says which part of the world each population is in.
func isContinents(r *sheet.Reader, column int) bool {
	return !slices.ContainsFunc(slices.Compact(r.Sample(column)), func(label string) bool { return !places.IsPartOfWorld(label) })
}

// names reports whether one of some headings names a column.
func names(r *sheet.Reader, headings []string, column int) bool {
	return slices.ContainsFunc(headings, func(heading string) bool {
		found, _ := reshape.ColumnsOf(r, heading)
		return heading != "*" && slices.Contains(found, column)
	})
}

// isQuantity reports whether the description takes numbers from a column.
func isQuantity(t *reshape.Table, r *sheet.Reader, column int) bool {
	for _, headings := range t.Quantities {
		if !t.Indicator.IsSet() && names(r, headings, column) {
			return true
		}
	}
	return names(r, t.Value, column)
}

// isKept reports whether the description picks its rows by a column.
func isKept(t *reshape.Table, r *sheet.Reader, column int) bool {
	return names(r, slices.Collect(maps.Keys(t.Keep)), column)
}

var yearsInTitle = regexp.MustCompile(`(?i)for the years? (\d{4}(?:(?:-| to )\d{4})?)`)

// findBlocks places the sex in the line above the header, if that names one over each block of columns.
func findBlocks(t *reshape.Table, r *sheet.Reader) {
	labels := map[string]string{}
	for _, cell := range r.Above(r.AboveLine) {
		if sex, ok := sheet.ParseSex(cell); ok && len(cell) >= len("men") {
			labels[cell] = sex
		} else if sex := words.Read(cell).Sex; sex != "" {
			labels[cell] = sex
		}
	}
	repeated := slices.ContainsFunc([]string{"mx", "qx", "lx", "deaths", "exposure"}, func(name string) bool {
		i := r.Column(name)
		return i >= 0 && slices.Contains(r.Header[i+1:], r.Header[i])
	})
	if len(labels) < 2 || !repeated || t.Sex.IsSet() {
		return
	}
	t.Info.Description = "own table, the sexes side by side"
	t.Sex = layout.Key{Line: r.AboveLine, Labels: labels}
	for i, heading := range r.Header {
		if r.Names[i] == "Lx" && heading == r.Header[r.Column("lx")] && heading == strings.ToLower(heading) && !r.HasAny("mx", "qx") {
			r.Names[i] = "lx" // the other sex's, and not the person-years
		}
	}
	if years := yearsInTitle.FindStringSubmatch(r.Title); years != nil && !t.Year.IsSet() && !r.Has("year") {
		t.Year.Value = years[1]
	}
}
