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
	built, problems := transform.Options{Options: estimate.Options{Observed: true}}.Population(parsed.Population{Series: series})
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
		"q and a before the rest": {columns{parsed.Qx: {0.2, 0.4, 1}, parsed.Ax: {0.25, 0.5, 2}, parsed.Mx: {9, 9, 9}}, []float64{0.2 / 0.85, 0.5, 0.5}, []float64{0.25, 0.5, 2}, "qx and mx disagree"},
		"q of 1 early":            {columns{parsed.Qx: {0.4, 1, nan}, parsed.Ax: {0.5, 0.8, nan}}, []float64{0.5, 1.25}, []float64{0.5, 0.8}, "life expectancy at 91 is 0.80"},
		"stops with survivors":    {columns{parsed.Qx: {0.4, 0.4, 0.4}, parsed.Ax: {0.5, 0.5, 0.5}, parsed.Ex: {9, 9, 4}}, []float64{0.5, 0.5, 0.25}, []float64{0.5, 0.5, 4}, "with survivors left"},
		"a from enough digits":    {columns{parsed.Lx: {1e5, 8e4, 8e4 - 40}, parsed.PersonYears: {86000, 79990, 159920}}, []float64{20.0 / 86, 40.0 / 79980, 0.5}, []float64{0.3, 0.5, 2}, ""},
		"rates with an empty top": {columns{parsed.Mx: {0, 0.3, nan}}, []float64{0, 0.3}, []float64{0.5, 1 / 0.3}, "no rate at age 92"},
		"counts with empty cells": {columns{parsed.Deaths: {2, 6, nan}, parsed.Exposure: {10, 12, nan}}, []float64{0.2, 0.5}, []float64{0.5, 2}, "oldest ages are pooled"},
		"deaths and nobody":       {columns{parsed.Deaths: {2, 4, 2}, parsed.Exposure: {10, 12, 0}}, []float64{0.2, 0.5}, []float64{0.5, 2}, "oldest ages are pooled"},
		"a filler for the open a": {columns{parsed.Qx: {0.4, 0.4, 1}, parsed.Ax: {0.5, 0.5, 0.5}, parsed.Mx: {0.5, 0.5, 0.4}}, []float64{0.5, 0.5, 0.4}, []float64{0.5, 0.5, 2.5}, ""},
		"all empty":               {columns{parsed.Qx: {nan, nan, nan}}, nil, nil, "note f:10: X female 2000: skipped"},
		"too few deaths":          {columns{parsed.Deaths: {0, 1, 0}, parsed.Exposure: {1, 1, 1}}, nil, nil, "warning f:10"},
		"empty q":                 {columns{parsed.Qx: {0.1, nan, 1}}, nil, nil, "error f:11"},
		"empty deaths":            {columns{parsed.Deaths: {9, nan, 9}, parsed.Exposure: {50, 50, 50}}, nil, nil, "error f:11"},
		"a beyond the interval":   {columns{parsed.Mx: {0.1, 0.1, 1}, parsed.Ax: {0.5, 91.5, 1}}, nil, nil, "error f:11"},
		"survivors that rise":     {columns{parsed.Lx: {100, 80, 90}}, nil, nil, "error f:12"},
	} {
		built, problems := build(parsed.Series{Key: key(parsed.CSV, parsed.All), Tables: []parsed.Table{table(2000, ages, c.values)}})
		var got transform.Year
		if built != nil && built[0].Years() != nil {
			got = built[0].Years()[0]
		}
		if !floats.EqualApprox(got.Mx, c.mx, 1e-12) || !floats.EqualApprox(got.Ax, c.ax, 1e-12) || !strings.Contains(problems, c.problem) || c.problem == "" && problems != "" {
			t.Errorf("%s: mx %v, ax %v, problems %q", name, got.Mx, got.Ax, problems)
		}
	}
}

func TestDeathsMeetExposuresOnTheirCommonAges(t *testing.T) {
	deaths := func(year int, classification string) parsed.Table {
		d := table(year, []float64{70, 75, 80, 85}, columns{parsed.Deaths: {10, 20, 30, 40}})
		d.Causes, d.Classification = []parsed.Cause{{Name: "a", Values: []float64{5, 5, 0, 7}}, {Name: "b", Values: []float64{5, 15, 30, 33}}}, classification
		return d
	}
	built, problems := build(parsed.Series{
		Key: key(parsed.WHO, parsed.All), UseDeaths: true, Deaths: []parsed.Table{deaths(2000, "ICD-9"), deaths(2001, "ICD-10"), deaths(2002, "ICD-10")},
		Exposures: []parsed.Table{table(2000, []float64{70, 75, 80}, columns{parsed.Exposure: {1000, 1000, 700}})},
		Borrowed:  []parsed.Table{table(2001, floats.Span(make([]float64, 21), 70, 90), columns{parsed.Exposure: slices.Repeat([]float64{100}, 21)})},
	})
	years := built[0].Years()
	if len(years) != 2 || !slices.Equal(years[0].Mx, []float64{0.01, 0.02, 0.1}) || !slices.Equal(years[0].Shares[0], []float64{0.5, 0.25, 0.1}) ||
		!slices.Equal(years[1].Exposure, []float64{500, 500, 500, 600}) || !slices.Equal(built[0].Causes(), []string{"a", "b"}) {
		t.Errorf("built %+v", years)
	}
	for _, want := range []string{"2001: the source has no population", "2001: causes change from ICD-9 to ICD-10", "2002: skipped"} {
		if !strings.Contains(problems, want) {
			t.Errorf("no %q in %q", want, problems)
		}
	}
}

func TestExposuresAreAddedUpOverASpanOfYears(t *testing.T) {
	ages := []float64{80, 85}
	published := table(2000, ages, columns{parsed.Mx: {0.1, 0.2}})
	published.LastYear = 2001
	exposure := columns{parsed.Exposure: {30, 20}}
	built, _ := build(parsed.Series{Key: key(parsed.HMD, parsed.All), Tables: []parsed.Table{published},
		Exposures: []parsed.Table{table(1999, ages, exposure), table(2000, ages, exposure), table(2001, ages, exposure), table(2002, ages, exposure)}})
	if got := built[0].Years()[0].Exposure; !slices.Equal(got, []float64{60, 40}) {
		t.Errorf("exposures %v", got)
	}
}

func TestSubgroupsArePooled(t *testing.T) {
	ages := []float64{80, 85}
	group := func(name string, values columns) parsed.Series {
		return parsed.Series{Key: key(parsed.CSV, name), Tables: []parsed.Table{table(2000, ages, values)}}
	}
	a, b := group("a", columns{parsed.Deaths: {1000, 2000}, parsed.Exposure: {1e4, 1e4}}), group("b", columns{parsed.Mx: {0.2, 0.4}, parsed.Exposure: {3e4, 1e4}})
	built, problems := build(a, b)
	if all := built[1]; all.Subgroup != parsed.All || len(all.Parts) != 2 || !floats.EqualApprox(all.Years()[0].Mx, []float64{0.175, 0.3}, 1e-15) || problems != "" {
		t.Errorf("pooled %+v: %s", all.Years(), problems)
	}
	// A stated total is a sum, not a third part.
	built, problems = build(a, group(parsed.All, columns{parsed.Deaths: {1e4, 1e4}, parsed.Exposure: {5e4, 2.5e4}}), b)
	if !slices.Equal(built[1].Years()[0].Mx, []float64{0.2, 0.4}) || !strings.Contains(problems, "80.0% of the stated total") {
		t.Errorf("with a total: %+v: %s", built[1].Years(), problems)
	}
	built, problems = build(a, group("b", columns{parsed.Mx: {0.2, 0.4}}))
	if len(built) != 2 || !strings.Contains(problems, "not pooled") {
		t.Errorf("without exposures: %d series, %s", len(built), problems)
	}
}
