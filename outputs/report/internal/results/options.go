package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/outputs/report/internal/words"
)

// An Option is a value that can be chosen, and its name in words.
type Option struct{ Value, Label string }

func (o Option) isNamed(wish string) bool {
	return strings.EqualFold(o.Value, wish) || strings.EqualFold(o.Label, wish)
}

func (r *Results) remark(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Remarks, text) {
		r.Remarks = append(r.Remarks, text)
	}
}

// match returns the option that a wish names or else, with a remark, the nearest.
func (r *Results) match(what, wish string, options []Option) string {
	word := strings.ToLower(words.Shorten(strings.TrimSpace(wish), 200))
	if i := slices.IndexFunc(options, func(o Option) bool { return o.Value == wish }); i >= 0 {
		return wish
	}
	if i := slices.IndexFunc(options, func(o Option) bool { return o.isNamed(word) }); i >= 0 {
		return options[i].Value
	}
	best, least := Option{}, math.MaxInt
	for _, o := range options {
		for _, name := range []string{strings.ToLower(o.Value), strings.ToLower(o.Label)} {
			distance := 0
			if !strings.HasPrefix(name, word) {
				distance = levenshtein.ComputeDistance(word, name)
			}
			if distance < least {
				best, least = o, distance
			}
		}
	}
	if len(options) == 0 {
		r.remark("There is no %s %q.", what, words.Shorten(wish, 60))
	} else {
		r.remark("There is no %s %q; the nearest is %s.", what, words.Shorten(wish, 60), best.Label)
	}
	return best.Value
}

// MeasureOptions lists the measures that the folder has.
func (r *Results) MeasureOptions() (options []Option) {
	table := r.Table(outputs.Measures)
	for m := range measures.NumMeasures {
		if table.Columns == nil || table.Has(m.String()) {
			options = append(options, Option{m.String(), words.Title(m.String())})
		}
	}
	return options
}

// SourceOptions lists the sources that have life tables.
func (r *Results) SourceOptions() (options []Option) {
	for i, s := range r.All {
		if i == 0 || s.Source != r.All[i-1].Source {
			options = append(options, Option{s.Source, strings.ToUpper(s.Source)})
		}
	}
	return options
}

// SexOptions lists the sexes of the chosen source.
func (r *Results) SexOptions() []Option {
	return sexOptions(slices.DeleteFunc(parsed.Sexes(), func(sex string) bool {
		return !slices.ContainsFunc(r.All, func(s Series) bool { return s.Source == r.Source && s.Sex == sex })
	}))
}

func sexOptions(sexes []string) (options []Option) {
	for _, sex := range sexes {
		options = append(options, Option{sex, words.People[sex]})
	}
	return options
}

// PopulationOptions lists the populations of a source, or of all if that is empty.
func (r *Results) PopulationOptions(source string) (options []Option) {
	for _, c := range r.Manifest.Coverage {
		if source == "" || c.Source == source {
			name := r.names[place{c.Source, c.Population}]
			options = append(options, Option{c.Population, cmp.Or(name, c.Population)})
		}
	}
	return slices.Compact(options)
}
