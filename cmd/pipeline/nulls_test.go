//go:build cgo

package main

import (
	"fmt"
	"testing"
)

func TestANullEliminationSaysWhy(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,cause,deaths,exposure\n"
	for year := 2000; year <= 2001; year++ {
		for age := range 101 {
			deaths := 1e5 * hazard(float64(age), 0)
			table += fmt.Sprintf("X,female,%d,%d,most,%g,1e5\n", year, age, 0.999*deaths)
			table += fmt.Sprintf("X,female,%d,%d,few,%g,1e5\n", year, age, 0.001*deaths)
		}
	}
	input := tempFile(t, "causes.csv", table)
	d := open(t, run(t, input))
	d.near("SELECT count(ex) FROM cause_elimination GROUP BY cause ORDER BY cause", 0, 2, 0)
	d.near("SELECT count(*) FROM problems WHERE message LIKE 'the elimination of %'", 0, 1)
	d.near(`SELECT year FROM problems
		WHERE message LIKE 'the elimination of "most" is null in 2 years%would pass 122%'`, 0, 2000)
}

func TestAnEliminationBeyondOmegaSaysWhy(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,cause,deaths,exposure\n"
	for age := range 101 {
		table += fmt.Sprintf("X,female,2000,%d,one,%g,1e5\nX,female,2000,%[1]d,two,%[2]g,1e5\n",
			age, 0.5e5*hazard(float64(age), 0))
	}
	input := tempFile(t, "causes.csv", table)
	omega := open(t, run(t, input)).numbers("SELECT ceil(ex) + 2 FROM measures")[0]
	d := open(t, run(t, input, "--set", fmt.Sprint("measures.omega=", omega)))
	d.near("SELECT count(ex), count(gini_norm) FROM cause_elimination", 0, 2, 0)
	d.near("SELECT count(*) FROM problems WHERE message LIKE 'the elimination of %normalized%'", 0, 2)
}

func TestANullModeSaysWhy(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,mx\n"
	for age := range 101 {
		table += fmt.Sprintf("X,female,2000,%d,0.03\n", age) // under which deaths only fall with age
	}
	d := open(t, run(t, tempFile(t, "flat.csv", table), "--set", textbook))
	// The mode is null, and one problem says so.
	d.near(`SELECT count(mode), (SELECT count(*) FROM problems WHERE message LIKE 'mode is null%')
		FROM measures`, 0, 0, 1)
}

// The mean age at death is about 77, and many outlive 79, so the formula gives a normalized Gini above 1.
func TestAnImpossibleNormalizedGiniHasNoRank(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, csvFile(t, survivalTable(nil, 2000)), "--set", "measures.omega=79"))
	d.near("SELECT count(*) FROM measures WHERE gini_norm IS NULL AND ex < 79 AND gini * 79 / (79 - ex) > 1", 0, 1)
	d.near("SELECT count(gini_norm), count(rank) FROM omega_ranks WHERE omega = 79", 0, 0, 0)
	d.near("SELECT rank FROM omega_ranks WHERE omega = 130", 0, 1)
}
