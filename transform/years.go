package transform

import (
	"math"
	"slices"

	"lifespan/ingest/parsed"
)

// poolYears adds each draft's counts up over blocks of years.
func (o Options) poolYears(drafts []*draft) {
	if o.PoolYears <= 1 {
		return
	}
	from := o.PoolFrom
	for _, d := range drafts {
		startsBlocks := o.PoolFrom == 0 && d.producer().Own && len(d.counts) > 0
		if startsBlocks && (from == 0 || d.counts[0].Year < from) {
			from = d.counts[0].Year
		}
	}
	for _, d := range drafts {
		d.poolYears(func(year int) int { return int(math.Floor(float64(year-from) / float64(o.PoolYears))) })
	}
}

// poolYears replaces the years that have counts by one table for each block.
func (d *draft) poolYears(block func(year int) int) {
	var pooled []parsed.Table
	for rest := d.counts; len(rest) > 0; {
		n := 1
		for n < len(rest) && block(rest[n].LastYear) == block(rest[0].Year) {
			n++
		}
		pooled = append(pooled, d.addUpYears(rest[:n])...)
		rest = rest[n:]
	}
	kept := slices.DeleteFunc(d.sources, func(t parsed.Table) bool { return slices.ContainsFunc(pooled, t.Overlaps) })
	for i := range kept {
		t := &kept[i]
		hasTable := !allMissing(slices.Concat(t.Values[parsed.Mx], t.Values[parsed.Qx], t.Values[parsed.Lx]))
		if hasTable && allMissing(t.Values[parsed.Deaths]) {
			d.once("", parsed.Warning, t, "some years are not pooled, as that needs their deaths and exposures")
		}
	}
	d.counts = pooled
	d.sources = slices.Concat(kept, pooled)
	slices.SortStableFunc(d.sources, byFirstYear)
}

// addUpYears returns the sum of a block's tables, or the tables themselves if they cannot be added.
func (d *draft) addUpYears(tables []parsed.Table) []parsed.Table {
	total, ok := sum(tables)
	if !ok {
		d.report(parsed.Warning, &tables[0], 0,
			"the years from this one on are not pooled, as they differ in their first or last age")
		return tables
	}
	last := &tables[len(tables)-1]
	total.LastYear, total.Classification = last.LastYear, last.Classification
	years := 0
	for _, t := range tables {
		years += t.LastYear - t.Year + 1
	}
	if years < d.options.PoolYears {
		d.report(parsed.Note, &total, 0,
			"this block has counts for only %d of its %d years", years, d.options.PoolYears)
	}
	if len(tables) > 1 {
		d.once("years pooled", parsed.Note, &total, "counts are added up over blocks of years, from year to last_year")
	}
	return []parsed.Table{total}
}
