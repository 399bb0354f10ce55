package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/ingest/parsed"
	"lifespan/transform"
)

// ErrKey says that a key names no table of the input, or several.
var ErrKey = errors.New("cannot compare")

// A side is one of the two tables.
type side struct {
	study.Side
	series *transform.Series
}

// Input is what keys are looked up in.
type Input struct {
	// Series holds at least the series of the populations that the requests need.
	Series []*transform.Series
	// Populations lists the codes of all the input's populations, to suggest one for a key that names none.
	Populations []string
}

// find returns the one table that a wish names. Letter case counts only if several would do without it.
func (in Input) find(design *study.Design, wish Wish) (side, error) {
	var found, exact []side
	var near []string
	key := wish[0]
	for _, s := range in.Series {
		if !slices.ContainsFunc(wish, func(k Key) bool { return strings.EqualFold(s.Population, k.Population) }) {
			continue
		}
		years := design.Sides(s)
		if len(years) == 0 {
			continue
		}
		distance := func(y study.Side) int { return max(y.Year-key.Year, key.Year-y.Year) }
		y := slices.MinFunc(years, func(a, b study.Side) int { return distance(a) - distance(b) })
		candidate := side{y, s}
		if y.Year == key.Year && s.Sex == key.Sex && wish.names(s.Key, strings.EqualFold) {
			found = append(found, candidate)
			if wish.names(s.Key, func(a, b string) bool { return a == b }) {
				exact = append(exact, candidate)
			}
		}
		near = append(near, candidate.Name().String())
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(exact) == 1:
		return exact[0], nil
	case len(found) > 1:
		return side{}, fmt.Errorf("%w: %s names several tables; write %s or %s",
			ErrKey, key, found[0].Name(), found[1].Name())
	case near == nil:
		for _, code := range in.Populations {
			other := key
			if !strings.EqualFold(code, key.Population) {
				other.Population = code
				near = append(near, other.String())
			}
		}
	}
	if near == nil {
		return side{}, fmt.Errorf("%w: the input has no table %s", ErrKey, key)
	}
	nearest := strings.Join(configs.Nearest(key.String(), near, mostSuggestions), ", ")
	return side{}, fmt.Errorf("%w: the input has no table %s; the nearest are %s", ErrKey, key, nearest)
}

// mostSuggestions is the number of keys that are offered in place of one that names no table.
const mostSuggestions = 4

// names reports whether some reading of a wish has a series' source, population and subgroup. same compares names.
func (w Wish) names(series parsed.Key, same func(a, b string) bool) bool {
	return slices.ContainsFunc(w, func(k Key) bool {
		sourceFits := k.Source == "" || k.Source == series.Source
		return sourceFits && same(series.Population, k.Population) && same(series.Subgroup, k.Subgroup)
	})
}
