package format

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"lifespan/ingest/parsed"
)

// A name that is misspelled in a few rows takes them out of their table. It would then show as a
// missing age or a file cut short, so it is looked for first.

// fewRows is the most rows of one table that a stray spelling is taken to have.
const fewRows = 3

const strayMessage = "%.60q seems to be a stray spelling of %.60q, whose table lacks this row; correct the name"

// findStrays reports the tables of a few rows that fill the holes of a table with nearly the same name.
func (b *Builder) findStrays(keys []parsed.Key, drafts [][]*Draft) {
	for _, d := range slices.Concat(drafts...) {
		b.findStrayCauses(d)
		if len(d.Age) > fewRows || b.longest <= fewRows || b.r.Failed() {
			continue
		}
		for _, key := range keys {
			other := b.series[key][period{d.Year, d.LastYear}]
			if key.Sex != d.key.Sex || other == nil {
				continue
			}
			if fillsHole := len(other.Age) > len(d.Age) && !slices.Contains(other.Age, d.Age[0]); !fillsHole {
				continue
			}
			switch {
			case key.Subgroup == d.key.Subgroup && alike(key.Population, d.key.Population):
				b.fail(d, int(d.Lines[0]), strayMessage, d.key.Population, key.Population)
			case key.Population == d.key.Population && alike(key.Subgroup, d.key.Subgroup):
				b.fail(d, int(d.Lines[0]), strayMessage, d.key.Subgroup, key.Subgroup)
			}
		}
	}
}

// findStrayCauses reports a cause of a few rows that fills a hole of one with the same letters. It allows no other
// slip than of case or punctuation, as the codes of different causes often differ by one letter.
func (b *Builder) findStrayCauses(d *Draft) {
	for _, name := range d.causeNames() {
		values := d.causes[name]
		rows := len(slices.DeleteFunc(slices.Clone(values), math.IsNaN))
		if rows == 0 || rows > fewRows || 2*rows >= len(d.Age) {
			continue
		}
		i := slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
		for _, other := range d.causeNames() {
			sameLetters := lettersOf(name) == lettersOf(other) && lettersOf(name) != ""
			if name != other && sameLetters && math.IsNaN(padded(d.causes[other], i+1)[i]) {
				b.fail(d, int(d.Lines[i]), strayMessage, name, other)
				return
			}
		}
	}
}

// alike reports whether two names differ by at most two letters, and at most one in three.
func alike(a, b string) bool {
	a, b = lettersOf(a), lettersOf(b)
	return levenshtein.ComputeDistance(a, b) <= min(2, len(a)/3)
}

// lettersOf returns a name's letters and digits, in lower case.
func lettersOf(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}
