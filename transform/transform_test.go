package transform_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
	"lifespan/transform"
)

var nan = math.NaN()

type columns = map[parsed.Column][]float64

func table(year int, ages []float64, values columns) parsed.Table {
	t := parsed.Table{Year: year, LastYear: year, File: "f", Age: ages}
	for i := range ages {
		t.Lines = append(t.Lines, int32(10+i))
	}
	for c, v := range values {
		t.Values[c] = v
	}
	return t
}

func key(source, subgroup string) parsed.Key {
	return parsed.Key{Source: source, Population: "X", Subgroup: subgroup, Sex: parsed.Female}
}

// build makes textbook tables, whose rates can be checked by hand.
func build(series ...parsed.Series) ([]*transform.Series, string) {
	options := transform.Options{Options: estimate.Options{Observed: true}}
	built, problems := options.Population(parsed.Population{Series: series})
	var text string
	for _, p := range problems {
		text += fmt.Sprintln(p.Severity, p.Error())
	}
	return built, text
}

func TestLifeTablesFromEachKindOfColumn(t *testing.T) {
	ages := []float64{90, 91, 92}
	for name, c := range map[string]struct {
		values  columns
		mx, ax  []float64
		problem string
	}{
		"q and a before the rest": {
			values: columns{parsed.Qx: {0.2, 0.4, 1}, parsed.Ax: {0.25, 0.5, 2}, parsed.Mx: {9, 9, 9}},
			mx:     []float64{0.2 / 0.85, 0.5, 0.5}, ax: []float64{0.25, 0.5, 2}, problem: "qx and mx disagree",
		},
		"q of 1 early": {
			values: columns{parsed.Qx: {0.4, 1, nan}, parsed.Ax: {0.5, 0.8, nan}},
			mx:     []float64{0.5, 1.25}, ax: []float64{0.5, 0.8}, problem: "life expectancy at 91 is 0.80",
		},
		"stops with survivors": {
			values: columns{parsed.Qx: {0.4, 0.4, 0.4}, parsed.Ax: {0.5, 0.5, 0.5}, parsed.Ex: {9, 9, 4}},
			mx:     []float64{0.5, 0.5, 0.25}, ax: []float64{0.5, 0.5, 4}, problem: "with survivors left",
		},
		"a from enough digits": {
			values: columns{parsed.Lx: {1e5, 8e4, 8e4 - 40}, parsed.PersonYears: {86000, 79990, 159920}},
			mx:     []float64{20.0 / 86, 40.0 / 79980, 0.5}, ax: []float64{0.3, 0.5, 2},
		},
		"rates with an empty top": {
			values: columns{parsed.Mx: {0, 0.3, nan}},
			mx:     []float64{0, 0.3}, ax: []float64{0.5, 1 / 0.3}, problem: "no rate at age 92",
		},
		"counts with empty cells": {
			values: columns{parsed.Deaths: {2, 6, nan}, parsed.Exposure: {10, 12, nan}},
			mx:     []float64{0.2, 0.5}, ax: []float64{0.5, 2}, problem: "oldest ages are pooled",
		},
		"deaths and nobody": {
			values: columns{parsed.Deaths: {2, 4, 2}, parsed.Exposure: {10, 12, 0}},
			mx:     []float64{0.2, 0.5}, ax: []float64{0.5, 2}, problem: "oldest ages are pooled",
		},
		"a filler for the open a": {
			values: columns{parsed.Qx: {0.4, 0.4, 1}, parsed.Ax: {0.5, 0.5, 0.5}, parsed.Mx: {0.5, 0.5, 0.4}},
			mx:     []float64{0.5, 0.5, 0.4}, ax: []float64{0.5, 0.5, 2.5},
		},
		"all empty": {values: columns{parsed.Qx: {nan, nan, nan}}, problem: "note f:10: X female 2000: skipped"},
		"too few deaths": {
			values: columns{parsed.Deaths: {0, 1, 0}, parsed.Exposure: {1, 1, 1}}, problem: "warning f:10",
		},
		"empty q": {values: columns{parsed.Qx: {0.1, nan, 1}}, problem: "error f:11"},
		"empty deaths": {
			values: columns{parsed.Deaths: {9, nan, 9}, parsed.Exposure: {50, 50, 50}}, problem: "error f:11",
		},
		"a beyond the interval": {
			values: columns{parsed.Mx: {0.1, 0.1, 1}, parsed.Ax: {0.5, 91.5, 1}}, problem: "error f:11",
		},
		"survivors that rise": {values: columns{parsed.Lx: {100, 80, 90}}, problem: "error f:12"},
	} {
		tables := []parsed.Table{table(2000, ages, c.values)}
		built, problems := build(parsed.Series{Key: key(parsed.CSV, parsed.All), Tables: tables})
		var got transform.Year
		if built != nil && built[0].Years() != nil {
			got = built[0].Years()[0]
		}
		rightTable := floats.EqualApprox(got.Mx, c.mx, 1e-12) && floats.EqualApprox(got.Ax, c.ax, 1e-12)
		if !rightTable || !strings.Contains(problems, c.problem) || c.problem == "" && problems != "" {
			t.Errorf("%s: mx %v, ax %v, problems %q", name, got.Mx, got.Ax, problems)
		}
	}
}

func TestDeathsMeetExposuresOnTheirCommonAges(t *testing.T) {
	deaths := func(year int, classification string) parsed.Table {
		d := table(year, []float64{70, 75, 80, 85}, columns{parsed.Deaths: {10, 20, 30, 40}})
		d.Causes = []parsed.Cause{
			{Name: "a", Values: []float64{5, 5, 0, 7}}, {Name: "b", Values: []float64{5, 15, 30, 33}},
		}
		d.Classification = classification
		return d
	}
	singleAges, hundreds := floats.Span(make([]float64, 21), 70, 90), slices.Repeat([]float64{100}, 21)
	built, problems := build(parsed.Series{
		Key: key(parsed.WHO, parsed.All), UseDeaths: true,
		Deaths:    []parsed.Table{deaths(2000, "ICD-9"), deaths(2001, "ICD-10"), deaths(2002, "ICD-10")},
		Exposures: []parsed.Table{table(2000, []float64{70, 75, 80}, columns{parsed.Exposure: {1000, 1000, 700}})},
		Borrowed:  []parsed.Table{table(2001, singleAges, columns{parsed.Exposure: hundreds})},
	})
	years := built[0].Years()
	if len(years) != 2 ||
		!slices.Equal(years[0].Mx, []float64{0.01, 0.02, 0.1}) ||
		!slices.Equal(years[0].Shares[0], []float64{0.5, 0.25, 0.1}) ||
		!slices.Equal(years[1].Exposure, []float64{500, 500, 500, 600}) ||
		!slices.Equal(built[0].Causes(), []string{"a", "b"}) {
		t.Errorf("built %+v", years)
	}
	for _, want := range []string{
		"2001: the source has no population", "2001: causes change from ICD-9 to ICD-10", "2002: skipped",
	} {
		if !strings.Contains(problems, want) {
			t.Errorf("no %q in %q", want, problems)
		}
	}
}

func TestExposuresAreAddedUpOverASpanOfYears(t *testing.T) {
	ages := []float64{80, 85}
	published := table(2000, ages, columns{parsed.Mx: {0.1, 0.2}})
	published.LastYear = 2001
	series := parsed.Series{Key: key(parsed.HMD, parsed.All), Tables: []parsed.Table{published}}
	for year := 1999; year <= 2002; year++ {
		series.Exposures = append(series.Exposures, table(year, ages, columns{parsed.Exposure: {30, 20}}))
	}
	built, _ := build(series)
	if got := built[0].Years()[0].Exposure; !slices.Equal(got, []float64{60, 40}) {
		t.Errorf("exposures %v", got)
	}
}

func TestSubgroupsArePooled(t *testing.T) {
	ages := []float64{80, 85}
	group := func(name string, values columns) parsed.Series {
		return parsed.Series{Key: key(parsed.CSV, name), Tables: []parsed.Table{table(2000, ages, values)}}
	}
	a := group("a", columns{parsed.Deaths: {1000, 2000}, parsed.Exposure: {1e4, 1e4}})
	b := group("b", columns{parsed.Mx: {0.2, 0.4}, parsed.Exposure: {3e4, 1e4}})
	built, problems := build(a, b)
	all := built[1]
	isWhole := all.Subgroup == parsed.All && len(all.Parts) == 2
	if !isWhole || !floats.EqualApprox(all.Years()[0].Mx, []float64{0.175, 0.3}, 1e-15) || problems != "" {
		t.Errorf("pooled %+v: %s", all.Years(), problems)
	}
	// A stated total is a sum, not a third part.
	built, problems = build(a, group(parsed.All, columns{parsed.Deaths: {1e4, 1e4}, parsed.Exposure: {5e4, 2.5e4}}), b)
	if !slices.Equal(built[1].Years()[0].Mx, []float64{0.2, 0.4}) ||
		!strings.Contains(problems, "80.0% of the stated total") {
		t.Errorf("with a total: %+v: %s", built[1].Years(), problems)
	}
	built, problems = build(a, group("b", columns{parsed.Mx: {0.2, 0.4}}))
	if len(built) != 2 || !strings.Contains(problems, "not pooled") {
		t.Errorf("without exposures: %d series, %s", len(built), problems)
	}
}
