package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/configs"
	"lifespan/transform"
)

// ErrKey says that a key names no table of the input, or several.
var ErrKey = errors.New("cannot compare")

// A side is one of the two tables.
type side struct {
	Key
	series *transform.Series
	table  transform.Year
}

// Input is what keys are looked up in.
type Input struct {
	// Series holds at least those of the populations that the requests need.
	Series []*transform.Series
	// Populations lists the codes of all, for suggestions.
	Populations []string
}

func (in Input) find(design *study.Design, key Key) (side, error) {
	var found []side
	var near []string
	for _, s := range in.Series {
		if !strings.EqualFold(s.Population, key.Population) {
			continue
		}
		years := design.Years(s)
		if len(years) == 0 {
			continue
		}
		distance := func(y transform.Year) int { return max(y.Year-key.Year, key.Year-y.LastYear, 0) }
		y := slices.MinFunc(years, func(a, b transform.Year) int { return distance(a) - distance(b) })
		candidate := side{Key{s.Key, y.Year}, s, y}
		if y.Year == key.Year && s.Sex == key.Sex && strings.EqualFold(s.Subgroup, key.Subgroup) && (key.Source == "" || key.Source == s.Source) {
			found = append(found, candidate)
		}
		near = append(near, candidate.String())
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return side{}, fmt.Errorf("%w: %s is in several sources; write %s or %s", ErrKey, key, found[0].Key, found[1].Key)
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
	return side{}, fmt.Errorf("%w: the input has no table %s; the nearest are %s", ErrKey, key, strings.Join(configs.Nearest(key.String(), near, 4), ", "))
}
