package study

import (
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
	"lifespan/transform"
)

// A Key names one life table. Its source may be empty.
type Key struct {
	parsed.Key
	Year int
}

// String returns the key as compare takes it.
func (k Key) String() string {
	parts := []string{k.Source, k.Population, k.Subgroup, k.Sex, strconv.Itoa(k.Year)}
	if k.Subgroup == parsed.All {
		parts[2] = ""
	}
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), ":")
}

// A LifeTable is one year of a series.
type LifeTable = transform.Year

// A Side is one of two life tables that are compared.
type Side struct {
	parsed.Key
	LifeTable
	// Causes names the rows of Shares.
	Causes []string
	// People are the populations whose deaths it holds: its own, or some of the members of a merged one.
	People []parsed.Population
}

// Sides returns a series' life tables.
func (d *Design) Sides(s *transform.Series) (sides []Side) {
	causes := s.Causes()
	people := slices.DeleteFunc(slices.Clone(s.Members), func(m parsed.Population) bool {
		return s.Subgroup != parsed.All && m.Code != s.Subgroup
	})
	if len(people) == 0 {
		people = []parsed.Population{{Source: s.Source, Code: s.Population, Level: s.Level}}
	}
	years := d.Years(s)
	sides = slices.Grow(sides, len(years))
	for _, y := range years {
		sides = append(sides, Side{Key: s.Key, LifeTable: y, Causes: causes, People: people})
	}
	return sides
}

// Name returns the table's key.
func (s *Side) Name() Key { return Key{s.Key, s.Year} }

// Independent reports whether, for all that is known, no death counts in both tables.
func Independent(a, b *Side) bool {
	otherYears := a.LastYear < b.Year || b.LastYear < a.Year
	otherSexes := a.Sex != b.Sex && a.Sex != parsed.Total && b.Sex != parsed.Total
	if otherYears || otherSexes {
		return true
	}
	if a.Population == b.Population {
		return a.Subgroup != b.Subgroup && a.Subgroup != parsed.All && b.Subgroup != parsed.All
	}
	for _, one := range a.People {
		overlaps := func(other parsed.Population) bool { return mayHold(one, other) || mayHold(other, one) }
		if slices.ContainsFunc(b.People, overlaps) {
			return false
		}
	}
	return true
}

// mayHold reports whether one population may have all the people of another.
func mayHold(whole, part parsed.Population) bool {
	isItsCountry := part.Level == parsed.Subnational && whole.Level == parsed.Country && part.Source == whole.Source
	return whole.Code == part.Code || whole.Level == parsed.Aggregate || isItsCountry ||
		slices.Contains(parsed.ProducerOf(part.Source).Wholes(part.Code), whole.Code)
}

// UnlikeLayouts reports whether two tables came in different age groups. Those from age 100 on hold too
// few people to count.
func UnlikeLayouts(a, b *Side) bool {
	const lastAge = 100
	below := func(l measures.Layout) measures.Layout {
		first, _ := slices.BinarySearch(l.Age, a.Age[0])
		end, _ := slices.BinarySearch(l.Age, lastAge+1)
		if l.End > lastAge {
			l.End = 0
		}
		return measures.Layout{Age: l.Age[min(first, end):end], End: l.End}
	}
	return !below(a.Layout()).Equal(below(b.Layout()))
}

// WithCauses returns two tables with the shares of all the causes that either lists, and those causes' names.
func WithCauses(from, to *Side) (tables [2]decompose.CauseTable, names []string) {
	names = Union(from.Causes, to.Causes)
	for i, s := range [2]*Side{from, to} {
		tables[i].Table = s.Table
		for _, name := range names {
			if c, listed := slices.BinarySearch(s.Causes, name); listed {
				tables[i].Shares = append(tables[i].Shares, s.Shares[c])
			} else {
				tables[i].Shares = append(tables[i].Shares, make([]float64, len(s.Age)))
			}
		}
	}
	return tables, names
}

// Union returns the names that are in either list, sorted.
func Union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}
