package tidy

import (
	"regexp"
	"slices"

	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A table of married people, or of one county, looks like one of everyone. Only a heading can show that it is not.

// These match the standard names of columns that divide the people, and of those that divide the deaths.
var (
	peopleDimension = regexp.MustCompile(`^(marital(status)?|marsta|civilstatus|` +
		`residence|urban(rural|ization|isation)?|rural(urban)?|citizen(ship)?|nationality|nativity|` +
		`hispanic(origin)?|religion|occupation|(social)?class|decile|quintile|quartile|deprivation|` +
		`edu(c|cation(al)?(level|attainment))?|isced\d*|degree|smok(er|ing)(status)?|stratum)$`)
	deathsDimension = regexp.MustCompile(
		`^(disease|diagnosis|cause(name|code)|underlyingcause|icd10|icd(10)?(code|chapter))$`)
	// everyone matches the labels of such a column that pick nobody out, and a fraction, which is no label.
	everyone = regexp.MustCompile(`(?i)^(all [^o].*|residents|\d*[.,]\d+)$`)
)

// findDimensions takes a column that is known to divide the deaths as the cause. It adds to the subgroup the
// columns that limit each table to some people: a narrower place than the population, or a usual way to divide
// people that has one label. Such subgroups are not everyone, so they are not pooled.
func findDimensions(t *reshape.Table, r *sheet.Reader, guess *infer.Guess) {
	mayAdd := !t.AddRepeats && (t.Subgroup.Columns != nil || !t.Subgroup.IsSet())
	level := populationLevel(t, r)
	for i, name := range r.Names {
		isPlace, isCause := level >= 0 && placeLevel(name) > level, deathsDimension.MatchString(name)
		isDimension := isPlace || isCause || peopleDimension.MatchString(name)
		if !isDimension || isQuantity(t, r, i) || isKept(t, r, i) || r.Sample(i) == nil {
			continue
		}
		switch first := r.Sample(i)[0]; {
		case isCause:
			if !r.Has("cause") && (t.Quantities[parsed.Deaths] != nil || t.Quantities[parsed.Mx] != nil) {
				setColumn(&t.Cause, r, i)
			}
		case !mayAdd || everyone.MatchString(first):
		case isPlace || len(guess.Labels(i)) == 1 && !sheet.IsSum(first):
			t.Subgroup.Columns, t.Selective = append(slices.Clip(t.Subgroup.Columns), reshape.Number(i)...), true
			if isPlace {
				level = placeLevel(name) // A second column of this level, such as its code, adds nothing.
			}
		}
	}
}
