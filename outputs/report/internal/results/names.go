package results

import (
	"cmp"
	"fmt"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/outputs/report/internal/words"
)

// PopulationName returns the whole name of a series' population.
func (r *Results) PopulationName(s Series) string { return cmp.Or(r.names[s.place()], s.Population) }

// PlaceName returns a name for a series' population and subgroup that fits a legend. It has the source too,
// unless that is the chosen one.
func (r *Results) PlaceName(s Series) string {
	const longest = 26
	name := r.PopulationName(s)
	if isNumber := strings.Trim(s.Population, "0123456789") == ""; len([]rune(name)) > longest && !isNumber {
		name = s.Population
	}
	if s.Source != r.Source && r.Source != "" {
		name += " (" + strings.ToUpper(s.Source) + ")"
	}
	if s.Subgroup != parsed.All {
		name += ", " + s.Subgroup
	}
	return name
}

// FullName returns a series' name with its sex.
func (r *Results) FullName(s Series) string { return r.PlaceName(s) + ", " + words.People[s.Sex] }

// Name returns a series' name without its sex, if that is the chosen one.
func (r *Results) Name(s Series) string {
	if r.Sexes == nil || s.Sex != r.Sexes[0] {
		return r.FullName(s)
	}
	return r.PlaceName(s)
}

// TableName names the life table of a row of measures.
func (r *Results) TableName(one Row) string {
	return r.FullName(SeriesOf(one)) + ", " + YearsOf(one) + words.FromAge(FirstAge(one))
}

// Key names the life table of a row of measures as the command compare takes it.
func Key(one Row) string {
	s := SeriesOf(one)
	return fmt.Sprintf("%s:%s:%s:%s:%g", s.Source, s.Population, s.Subgroup, s.Sex, Year(one))
}

// IsKeyOf reports whether a key names the life table of a row of measures. The key may leave out the source,
// and the subgroup all.
func IsKeyOf(key string, one Row) bool {
	full := strings.ToLower(Key(one))
	for _, form := range []string{full, strings.Replace(full, ":"+parsed.All+":", ":", 1)} {
		_, withoutSource, _ := strings.Cut(form, ":")
		if strings.EqualFold(key, form) || strings.EqualFold(key, withoutSource) {
			return true
		}
	}
	return false
}
