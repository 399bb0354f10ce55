package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/outputs/internal/parquet"
)

// The figures of differences between two life tables.

// maxGaps keeps the page small; the table has them all.
const maxGaps = 4

const sexGap = "sex"

func gaps(r *results) (figures []figure) {
	var names []string
	rows := map[series][]row{}
	var list []series
	for _, s := range r.chosen {
		for _, one := range []series{s, {s.source, s.population, s.subgroup, measures.Female}} { // the sex gap is in women's rows
			if _, known := rows[one]; !known {
				rows[one] = r.rows(outputs.Gaps, one.where(), "year", "gap", "measure", "difference", "standard_error")
				list = append(list, one)
			}
			for _, gap := range rows[one] {
				if !slices.Contains(names, gap.text("gap")) {
					names = append(names, gap.text("gap"))
				}
			}
		}
	}
	slices.Sort(names)
	for n, name := range names[:min(len(names), maxGaps)] {
		having := slices.DeleteFunc(slices.Clone(list), func(s series) bool {
			return name != sexGap && !slices.Contains(r.chosen, s) || !slices.ContainsFunc(rows[s], func(one row) bool { return one.text("gap") == name })
		})
		if len(having) > 0 {
			figures = append(figures, r.gap(fmt.Sprint("gap_", n+1), name, having, rows))
		}
	}
	return figures
}

// gap draws one gap over time for some series, and by age for the first in its last year.
func (r *results) gap(id, name string, list []series, rows map[series][]row) figure {
	f := figure{ID: id, Title: "The gap " + name, Tables: []*outputs.Table{outputs.Gaps, outputs.GapDecompositions, outputs.GapCauseDecompositions},
		Caption: "Each population's value less that of the table which it is set against"}
	label := r.fullName
	if name == sexGap {
		f.Title, f.Caption = "The gap between women and men", "Women's value less men's"
		label = r.placeName
	}
	f.Caption += ", with 95% intervals where they are known. The bars split the latest gap by age, and by cause where that is known."
	shown := pair(r.core)
	for _, measure := range shown {
		yLabel, factor := changeAxis("Gap", measure)
		c := newChart(title(measure), "Year", yLabel)
		for i, s := range list {
			own := filter(rows[s], func(one row) bool { return one.text("gap") == name && one.text("measure") == measure })
			years, values := column(own, "year"), scaled(factor, column(own, "difference"))
			c.interval(label(s), pen(i).Color, years, values, scaled(factor, column(own, "standard_error")))
			c.overTime(label(s), pen(i), years, values)
		}
		c.zero(true)
		f.charts = append(f.charts, c)
	}
	match := list[0].where()
	match["gap"] = name
	columns := append([]string{"year", "age"}, shown...)
	byAge, part := latest(r.rows(outputs.GapCauseDecompositions, match, append(columns, "cause")...), 1), causeOf
	if byAge == nil {
		byAge, part = latest(r.rows(outputs.GapDecompositions, match, columns...), 1), unlabelled
	}
	for _, measure := range shown {
		if byAge != nil {
			f.charts = append(f.charts, ageBars(fmt.Sprintf("%s: %s, %g", title(measure), label(list[0]), year(byAge[0])), measure, byAge, measure, part))
		}
	}
	return f
}

// A Contribution is one age interval's part in the difference of a measure.
type Contribution struct {
	Measure    string
	Age, Value float64
}

// against compares the first population with the chosen table.
func against(r *results) []figure {
	if r.versus == nil {
		return nil
	}
	own, other := r.versus.own, r.versus.other
	first, second, shown := seriesOf(own), seriesOf(other), pair(r.Measure)
	f := figure{ID: "versus", Title: fmt.Sprintf("%s against %s", r.point(own), r.point(other)), Tables: []*outputs.Table{outputs.Measures}, Columns: 2,
		Caption: "Each difference is the first less the second."}
	key := func(one row) string {
		s := seriesOf(one)
		return fmt.Sprintf("%s:%s:%s:%s:%g", s.source, s.population, s.subgroup, s.sex, year(one))
	}
	var byAge []Contribution
	if r.Compare != nil {
		var err error
		byAge, err = r.Compare(key(other), key(own), shown)
		if err != nil {
			f.Caption += fmt.Sprintf(" It could not be split by age: %v.", err)
		} else {
			f.Caption += fmt.Sprintf(" The bars split it by age, as pipeline compare does from %s to %s.", key(other), key(own))
		}
	}
	for _, measure := range shown {
		f.Caption += fmt.Sprintf(" %s: %s against %s.", title(measure), amount(measure, own.number(measure)), amount(measure, other.number(measure)))
		f.charts = append(f.charts, ageBars(title(measure)+", by age", measure, asRows(byAge, measure), "value", unlabelled))
	}
	for _, measure := range shown {
		label, factor := changeAxis("Difference", measure)
		c := newChart(title(measure)+", in each year that both have", "Year", label)
		years, values := column(r.own(first, measure), "year"), column(r.measures[first], measure)
		floats.Sub(values, inYears(years, r.own(second, measure), measure))
		if first != second {
			c.overTime("", pen(1), years, scaled(factor, values))
		}
		c.zero(true)
		f.charts = append(f.charts, c)
	}
	return []figure{f}
}

// asRows gives one measure's contributions the form of rows that were read.
func asRows(list []Contribution, measure string) (rows []row) {
	ages, values := &parquet.Column{}, &parquet.Column{}
	columns := map[string]*parquet.Column{"age": ages, "value": values}
	for _, c := range list {
		if c.Measure == measure {
			rows = append(rows, row{columns, len(rows)})
			ages.Numbers, values.Numbers = append(ages.Numbers, c.Age), append(values.Numbers, c.Value)
		}
	}
	return rows
}
