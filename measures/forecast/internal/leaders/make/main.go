// Make writes the table of the leading populations' trends, from a download of the whole Human Mortality Database:
//
//	go run ./measures/forecast/internal/leaders/make hmd_statistics.zip measures/forecast/internal/leaders/leaders.csv
//
// The leaders of a year are the half of the countries with the highest life expectancy, taken as the mean
// of women's and men's. Their slope is the mean over both sexes of each one's own slope.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/measures/forecast/internal/leaders"
	"lifespan/measures/forecast/internal/trend"
	"lifespan/measures/internal/spline"
	"lifespan/transform"
)

const (
	firstColumn, columnStep = 1950, 5
	// Years before firstYear are left out, as the world wars would decide their slopes.
	firstYear = 1921
	ages      = forecast.OpenAge + 1
	// expectancies is the number of ages that the table has life expectancy at, from 0 to 100.
	expectancies = 100/leaders.ExpectancyStep + 1
	// fewestCountries is the number that must have data for a year to get a column.
	fewestCountries = 10
)

// isShock reports whether a year is one of the Second World War or of the pandemic.
func isShock(year int) bool { return 1939 <= year && year <= 1946 || 2020 <= year && year <= 2022 }

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: make HMD TABLE")
	}
	countries, err := read(context.Background(), os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	table, err := write(countries)
	if err == nil {
		err = os.WriteFile(os.Args[2], []byte(table), 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// A country is its women's and its men's series.
type country [2]*transform.Series

// read returns the HMD's countries, without those that are parts of others.
func read(ctx context.Context, path string) (countries []country, err error) {
	options := ingest.Options{Sexes: []string{parsed.Female, parsed.Male}, Counts: true, Workers: 2}
	catalog, err := ingest.Survey(ctx, []string{path}, options)
	if err != nil {
		return nil, err
	}
	defer catalog.Close()
	var problems []parsed.Problem
	err = catalog.Batches(ctx, func(b *ingest.Batch) error {
		if source, code := b.Population(); source != parsed.HMD || parsed.ProducerOf(source).Wholes(code) != nil {
			return nil
		}
		population, inFiles := b.Load(ctx)
		series, inTables := transform.Population(population)
		problems = slices.Concat(problems, inFiles, inTables)
		if len(series) == 2 {
			countries = append(countries, country(series))
		}
		return nil
	})
	for _, p := range append(problems, catalog.Problems()...) {
		if p.Severity == parsed.Error {
			return nil, p
		}
	}
	return countries, err
}

// A standing is one country's results in one year, for its women and its men.
type standing struct {
	expectancy [2][]float64 // by age
	slope      [2][]float64
}

func (s standing) level() float64 { return s.expectancy[0][0] + s.expectancy[1][0] }

// standingIn returns a country's standing in a year that is no shock year. It reports false if the country
// has no life table then, or too few years up to it.
func (c country) standingIn(year int) (s standing, ok bool, err error) {
	for sex, series := range c {
		tables := series.Years()
		i := slices.IndexFunc(tables, func(y transform.Year) bool { return y.Year == year })
		counts, years := countsUpTo(series, year)
		if i < 0 || years < forecast.MinYears {
			return s, false, nil
		}
		e, err := measures.Evaluate(tables[i].Table, measures.Options{})
		if err != nil {
			return s, false, err
		}
		s.expectancy[sex] = e.Columns(measures.Columns{}).Ex
		if s.slope[sex], err = counts.FitSmoothly(year - firstYear); err != nil {
			return s, false, fmt.Errorf("%s in %d: %w", series.Population, year, err)
		}
	}
	return s, true, nil
}

// countsUpTo returns a series' counts from firstYear to a last one, and the number of years that have any.
func countsUpTo(series *transform.Series, last int) (counts trend.Counts, years int) {
	counts.Basis = spline.New(ages, forecast.DefaultSmoothing().KnotSpacing, true)
	counts.Deaths = slices.Repeat([][]float64{make([]float64, ages)}, last-firstYear+1)
	counts.Exposure = slices.Clone(counts.Deaths)
	for _, c := range transform.CountsOf(series.Deaths) {
		if firstYear <= c.Year && c.Year <= last && !isShock(c.Year) && len(c.Age) == ages {
			counts.Deaths[c.Year-firstYear], counts.Exposure[c.Year-firstYear] = c.Events, c.Exposure
			years++
		}
	}
	return counts, years
}

// leadersIn returns the column of a year, or nil if too few countries have data.
// A shock year has that of the last year before it.
func leadersIn(countries []country, year int) (*leaders.Column, error) {
	if !slices.ContainsFunc(countries, func(c country) bool { return c[0].File(year) != "" }) {
		return nil, nil
	}
	normal := year
	for isShock(normal) {
		normal--
	}
	var all []standing
	for _, c := range countries {
		s, ok, err := c.standingIn(normal)
		if err != nil {
			return nil, err
		} else if ok {
			all = append(all, s)
		}
	}
	if len(all) < fewestCountries {
		return nil, nil
	}
	slices.SortFunc(all, func(a, b standing) int { return cmp.Compare(b.level(), a.level()) })
	best := all[:len(all)/2]
	column := &leaders.Column{Year: year, Slope: make([]float64, ages)}
	column.Female, column.Male = make([]float64, expectancies), make([]float64, expectancies)
	for _, s := range best {
		for sex, mean := range [][]float64{column.Female, column.Male} {
			floats.AddScaled(column.Slope, 0.5/float64(len(best)), s.slope[sex])
			for i := range mean {
				mean[i] += s.expectancy[sex][i*leaders.ExpectancyStep] / float64(len(best))
			}
		}
	}
	return column, nil
}

// write returns the table, with a column for every fifth year for as long as there are data.
func write(countries []country) (string, error) {
	var columns []*leaders.Column
	for year := firstColumn; ; year += columnStep {
		column, err := leadersIn(countries, year)
		if err != nil {
			return "", err
		} else if column == nil {
			break
		}
		columns = append(columns, column)
	}
	if columns == nil {
		return "", fmt.Errorf("expected the whole HMD, found fewer than %d countries in %d",
			fewestCountries, firstColumn)
	}
	var text strings.Builder
	text.WriteString("# Derived from the Human Mortality Database (mortality.org) by the command in the folder make. " +
		"Do not edit.\nquantity,age")
	for _, c := range columns {
		fmt.Fprint(&text, ",", c.Year)
	}
	rows := func(quantity, format string, step int, of func(*leaders.Column) []float64) {
		for i := range of(columns[0]) {
			fmt.Fprintf(&text, "\n%s,%d", quantity, i*step)
			for _, c := range columns {
				fmt.Fprintf(&text, ","+format, of(c)[i])
			}
		}
	}
	rows("slope", "%.6f", 1, func(c *leaders.Column) []float64 { return c.Slope })
	rows("ex_female", "%.2f", leaders.ExpectancyStep, func(c *leaders.Column) []float64 { return c.Female })
	rows("ex_male", "%.2f", leaders.ExpectancyStep, func(c *leaders.Column) []float64 { return c.Male })
	return text.String() + "\n", nil
}
