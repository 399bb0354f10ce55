package who

import (
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// readPopulations reads mid-year populations, which stand in for exposures.
func (f file) readPopulations(r *sheet.Reader, job format.Job) []format.Part {
	type rows struct {
		bySex [numSexes]counts
		lines [numSexes]int
	}
	years := map[countryYear]*rows{}
	for r.Next() {
		at, leftOut := f.place(r, job)
		if leftOut != "" {
			r.LeaveOut(leftOut)
			continue
		}
		y, sex := entry(years, at), f.sexOf(r)
		if y.lines[sex] > 0 {
			r.Errorf("expected one row for each country, year and sex, found another on line %d; remove one",
				y.lines[sex])
		}
		f.ages.read(r, &y.bySex[sex], false)
		y.lines[sex] = r.Line
	}
	tables := series{}
	for _, at := range slices.SortedFunc(maps.Keys(years), countryYear.compare) {
		y := years[at]
		for _, out := range ourSexes {
			var sum counts
			complete := true
			for _, sex := range out.whoSexes {
				sum.add(&y.bySex[sex])
				complete = complete && (sex == notStated || y.bySex[sex].known() > 0)
			}
			// A year without ages is as good as absent, which is noted if there are deaths for it.
			if complete {
				values := sum.on(sum.grid)
				floats.Scale(sum.spreadFactor(), values)
				tables.add(r, at, out.sex, y.lines[out.whoSexes[0]], sum.grid).Values[parsed.Exposure] = values
			}
		}
	}
	return tables.parts(r, format.Exposures)
}
