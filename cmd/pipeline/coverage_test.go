//go:build cgo

package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// samples returns Poisson samples of one of the synthetic peoples' women in 2000 and 2001, each a
// population of its own with so many person-years a year.
func samples(personYears float64, replicas int) string {
	p, random := peoples[1], rand.New(rand.NewPCG(7, uint64(personYears)))
	var table strings.Builder
	table.WriteString("population,sex,year,age,deaths,exposure\n")
	for year := 2000; year <= 2001; year++ {
		var exposure [111]float64
		var all float64
		for age := range exposure {
			exposure[age] = p.exposure("female", year, age)
			all += exposure[age]
		}
		for age, people := range exposure {
			m := p.rates("female", year, age)
			people *= personYears / all
			// The truth is so large that none of its ages is pooled.
			fmt.Fprintf(&table, "truth,female,%d,%d,%g,%g\n", year, age, 1e9*people*(m[0]+m[1]), 1e9*people)
			for n := range replicas {
				deaths := distuv.Poisson{Lambda: people * (m[0] + m[1]), Src: random}.Rand()
				fmt.Fprintf(&table, "P%d,female,%d,%d,%g,%g\n", n, year, age, deaths, people)
			}
		}
	}
	return table.String()
}

// coverage returns the percentages of the samples whose 95% interval holds the true value: for ex,
// edagger and gini from birth, for ex at 65, and for the change in ex.
func coverage(t *testing.T, c coarsening, personYears float64, replicas int) []float64 {
	const tables = "output.tables=measures,measures_by_age,standard_errors,standard_errors_by_age,changes"
	tr := trial{duck: openEmpty(t), settings: []string{"--set", tables}}
	tr.exec(fmt.Sprintf(`CREATE TABLE samples AS FROM '%s';
		CREATE VIEW full_counts AS FROM samples WHERE population = 'truth'`,
		csvFile(t, samples(personYears, replicas))))
	tr.trust(tr.run(t, coarsening{width: 1, last: 110, holds: "counts", setting: textbook}))
	tr.exec("CREATE OR REPLACE VIEW full_counts AS FROM samples WHERE population != 'truth'")
	return tr.numbers(`WITH
		levels AS (SELECT 100 * avg((abs(m.ex - w.ex) <= 1.96 * se.ex)::INT) AS ex,
			100 * avg((abs(m.edagger - w.edagger) <= 1.96 * se.edagger)::INT) AS edagger,
			100 * avg((abs(m.gini - w.gini) <= 1.96 * se.gini)::INT) AS gini
			FROM '%[1]s/measures.parquet' m JOIN '%[1]s/standard_errors.parquet' se USING (population, year)
				JOIN true_measures w USING (year))
		SELECT ex, edagger, gini,
			(SELECT 100 * avg((abs(m.ex - w.ex) <= 1.96 * se.ex)::INT) FROM '%[1]s/measures_by_age.parquet' m
				JOIN '%[1]s/standard_errors_by_age.parquet' se USING (population, year, age)
				JOIN true_measures_by_age w USING (year, age) WHERE age = 65),
			(SELECT 100 * avg((abs(c.change - w.change) <= 1.96 * c.standard_error)::INT)
				FROM '%[1]s/changes.parquet' c JOIN true_changes w USING (measure) WHERE measure = 'ex')
		FROM levels`, tr.run(t, c))
}

// percentCovered writes a coverage as the manual does, in bold if it is below 90%.
func percentCovered(percent float64) string {
	if percent < 89.5 {
		return fmt.Sprintf("**%.0f**", percent)
	}
	return fmt.Sprintf("%.0f", percent)
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	t.Parallel()
	for _, c := range []coarsening{
		{name: "Single ages to 100+", width: 1, last: 100},
		{name: "Groups to 85+", width: 5, last: 85, everyday: true},
		{name: "Groups to 75+", width: 5, last: 75},
		{name: "Single ages that stop at 84", width: 1, last: 84, closed: true},
		{name: "Smoothed, groups to 85+", width: 5, last: 85, setting: smoothed},
	} {
		for _, size := range []struct {
			name        string
			personYears float64
		}{{"5,000", 5001}, {"20,000", 2e4}, {"200,000", 2e5}, {"5 million", 5e6}} {
			t.Run(c.name+" of "+size.name, func(t *testing.T) {
				if !c.everyday || size.personYears != 2e5 {
					long(t)
				}
				c.holds = "counts"
				cells := []string{c.name, size.name}
				for _, percent := range coverage(t, c, size.personYears, 500) {
					cells = append(cells, percentCovered(percent))
					// Of 500 samples, the share covered is itself uncertain by one point.
					if size.personYears == 2e5 && c.last >= 85 && (percent < 92 || percent > 98) {
						t.Errorf("an interval covers %.1f%%", percent)
					}
				}
				documented(t, cells...)
			})
		}
	}
}
