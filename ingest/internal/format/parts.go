package format

import (
	"cmp"
	"maps"
	"slices"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/parsed"
)

// Finish is Parts at the end of the file. A table that stops short on its last row is then a file cut
// short, however lenient the rules.
func (b *Builder) Finish() []Part {
	b.lastLine = b.r.LastRow
	return b.Parts()
}

// Parts checks the tables gathered so far, hands them over and forgets them. It returns
// nothing once the file has an error, as a bad row would only show again as a missing age.
func (b *Builder) Parts() (parts []Part) {
	defer clear(b.series)
	keys := slices.SortedFunc(maps.Keys(b.series), parsed.Key.Compare)
	drafts := make([][]*Draft, len(keys))
	for i, key := range keys {
		drafts[i] = slices.DeleteFunc(slices.SortedFunc(maps.Values(b.series[key]), byYears), unusable)
	}
	if !b.r.Failed() && !b.Lenient {
		b.findStrays(keys, drafts)
	}
	if b.r.Failed() {
		return nil
	}
	for i := range drafts {
		b.endPeriods(drafts[i])
		for _, d := range drafts[i] {
			b.settle(d)
		}
		drafts[i] = slices.DeleteFunc(drafts[i], unusable)
	}
	if b.r.Failed() {
		return nil
	}
	if !b.Strict && !b.Lenient {
		b.findUnevenAges(slices.Concat(drafts...))
	}
	for i, key := range keys {
		if b.Independent {
			for j := range drafts[i] {
				b.checkSeries(drafts[i][j : j+1])
			}
		} else {
			b.checkSeries(drafts[i])
		}
		parts = append(parts, b.newPart(key, slices.DeleteFunc(drafts[i], unusable)))
	}
	if b.r.Failed() {
		return nil
	}
	return parts
}

// newPart returns the part that holds a series' checked tables.
func (b *Builder) newPart(key parsed.Key, drafts []*Draft) Part {
	part := Part{
		Key: key, Name: b.info.Name, Producer: b.info.Producer, Kind: b.info.Kind, Layout: b.info.Layout,
		NoCountry: b.info.Country != "" && places.ISO3(key.Population) != b.info.Country,
		File:      b.r.File, Tables: make([]parsed.Table, 0, len(drafts)),
	}
	for _, d := range drafts {
		part.Tables = append(part.Tables, d.Table)
	}
	return part
}

func byYears(a, b *Draft) int { return cmp.Or(a.Year-b.Year, a.LastYear-b.LastYear) }

func unusable(d *Draft) bool { return d.skipped || len(d.Age) == 0 }

// settle turns a table's rows, as they came, into rising ages that each have one number.
func (b *Builder) settle(d *Draft) {
	if d.pieces != nil {
		b.checkPieces(d)
	}
	d.sort()
	ageless := b.takeAgeless(d)
	d.placeRest()
	b.keepFinest(d)
	if len(d.Age) == 0 {
		return
	}
	b.checkProbabilities(d)
	if b.Complete {
		b.checkComplete(d)
	}
	b.sumCauses(d)
	b.boundSuppressed(d)
	b.spreadUnknown(d, ageless)
	last := len(d.Age) - 1
	b.highestLast = max(b.highestLast, int(d.Age[last]))
	b.lowestFirst = min(b.lowestFirst, int(d.Age[0]))
	b.tables++
	b.sawOpen = b.sawOpen || d.labels[last].open
}

// endPeriods reads 1950-1955 as ending with 1954, if each of a series' spans is of five years or a
// multiple, and starts in the year that the one before names last.
func (b *Builder) endPeriods(drafts []*Draft) {
	for i, d := range drafts {
		inFives := d.LastYear != d.Year && (d.LastYear-d.Year)%5 == 0
		sharesYear := i == 0 || d.Year == drafts[i-1].LastYear
		if len(drafts) < 2 || !inFives || !sharesYear {
			return
		}
	}
	for _, d := range drafts {
		d.LastYear--
		b.r.Notef("the periods share their end years, so one such as 1950-1955 is taken to end with 1954")
	}
}

func (d *Draft) sort() {
	if !d.unsorted {
		return
	}
	order := d.positions()
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(d.Age[i], d.Age[j]), d.labels[i].compare(d.labels[j]))
	})
	d.keep(order)
}

// compare puts the narrower of two groups with one start first.
func (l label) compare(o label) int {
	if l.open != o.open {
		if l.open {
			return 1
		}
		return -1
	}
	return cmp.Compare(l.end, o.end)
}

// positions returns the index of every row.
func (d *Draft) positions() []int {
	all := make([]int, len(d.Age))
	for i := range all {
		all[i] = i
	}
	return all
}

// keep leaves the table with some of its rows, in the order given.
func (d *Draft) keep(rows []int) {
	for name, values := range d.causes {
		d.causes[name] = pick(padded(values, len(d.Age)), rows)
	}
	d.Age = pick(d.Age, rows)
	d.Lines = pick(d.Lines, rows)
	d.labels = pick(d.labels, rows)
	for c, values := range d.Values {
		if values != nil {
			d.Values[c] = pick(values, rows)
		}
	}
}

func pick[T any](values []T, order []int) []T {
	picked := make([]T, len(order))
	for i, from := range order {
		picked[i] = values[from]
	}
	return picked
}
