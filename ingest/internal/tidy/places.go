package tidy

import (
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
)

// This file finds the column of populations. Headings of places are listed for three different questions:
//   - reshape.PopulationColumns and placeColumns say which column is the population without any remark.
//   - words.csv has further headings, in many languages. Package infer takes those, and says so in a note.
//   - placeLevels says which of two columns has the narrower places.

var (
	// subnationalColumns are the standard names of the columns that hold parts of a country.
	subnationalColumns = []string{"county", "state", "province", "prefecture", "district", "municipality"}
	// placeColumns name the population only if no other column does, and the user has not.
	placeColumns = append(slices.Clip(subnationalColumns), "area", "place")
)

// placeLevels match the standard names of columns of places, from the widest.
var placeLevels = []*regexp.Regexp{
	regexp.MustCompile(`^(country|nation|iso3)`),
	regexp.MustCompile(`^(state|province|prefecture)`),
	regexp.MustCompile(`^(county|district|fips)`),
	regexp.MustCompile(`^(municipality|city|town|tract|zip|postcode)`),
}

// placeLevel returns the index in placeLevels of a heading, or -1.
func placeLevel(heading string) int {
	heading = strings.ToLower(heading)
	return slices.IndexFunc(placeLevels, func(level *regexp.Regexp) bool { return level.MatchString(heading) })
}

// findPlaces places the population, and takes a region within it as the subgroup.
func findPlaces(t *reshape.Table, r *sheet.Reader, naming format.Naming) {
	if !t.Population.IsSet() {
		population, region := populationColumn(t, r, naming), r.Column("region")
		setColumn(&t.Population, r, population)
		mayBeSubgroup := region != population && !r.Has("subgroup") && !t.AddRepeats
		if mayBeSubgroup && !isKept(t, r, region) && !isContinents(r, region) {
			setColumn(&t.Subgroup, r, region)
		}
	}
	// The state of Georgia is not the country. Labels that the user respells may be countries all the same.
	if len(t.Population.Columns) > 0 && t.Population.Labels == nil && t.Labels == nil {
		columns, _ := reshape.ColumnsOf(r, t.Population.Columns[0])
		t.NoCountries = columns != nil && slices.Contains(subnationalColumns, sheet.StandardName(r.Header[columns[0]]))
	}
}

// populationColumn returns the column that names the population under a usual heading, or -1.
func populationColumn(t *reshape.Table, r *sheet.Reader, naming format.Naming) int {
	for _, name := range reshape.PopulationColumns {
		if i := r.Column(name); i >= 0 && !isQuantity(t, r, i) {
			return i
		}
	}
	if naming.Population != "" {
		return -1
	}
	return slices.IndexFunc(r.Names, func(name string) bool { return slices.Contains(placeColumns, name) })
}

// isContinents reports whether a column says which part of the world each population is in.
func isContinents(r *sheet.Reader, column int) bool {
	isOther := func(label string) bool { return !places.IsPartOfWorld(label) }
	return !slices.ContainsFunc(slices.Compact(r.Sample(column)), isOther)
}

// populationLevel returns the index in placeLevels of the column of populations, or -1 if that is not known.
func populationLevel(t *reshape.Table, r *sheet.Reader) int {
	if t.Population.Columns == nil {
		return -1
	}
	columns, _ := reshape.ColumnsOf(r, t.Population.Columns[len(t.Population.Columns)-1])
	if columns == nil || r.Sample(columns[0]) == nil {
		return -1
	}
	level := placeLevel(r.Header[columns[0]])
	if level < 0 && places.ISO3(r.Sample(columns[0])[0]) != "" {
		return 0
	}
	return level
}
