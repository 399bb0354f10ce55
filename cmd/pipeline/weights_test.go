//go:build cgo

package main

import (
	"fmt"
	"math"
	"testing"
)

// A slowTable is a life table by single age whose last age is open, with its deaths as shares of 1.
type slowTable struct{ dx, ax []float64 }

// expectancy returns the remaining life expectancy at the start of an age.
func (s slowTable) expectancy(from int) float64 {
	var alive, lived float64
	for x := from; x < len(s.dx); x++ {
		alive += s.dx[x]
		lived += s.dx[x] * (float64(x-from) + s.ax[x])
	}
	return lived / alive
}

// inequality returns the table's aid, over all pairs of deaths, its edagger and its variance.
func (s slowTable) inequality() (values [3]float64) {
	last, mean := len(s.dx)-1, s.expectancy(0)
	for x, d := range s.dx {
		age := float64(x) + s.ax[x]
		for y, other := range s.dx {
			values[0] += d * other * math.Abs(age-float64(y)-s.ax[y]) / 2
		}
		atDeath := s.expectancy(x)
		if x < last {
			atDeath += s.ax[x] * (s.expectancy(x+1) - atDeath)
		}
		values[1] += d * atDeath
		values[2] += d * (age - mean) * (age - mean)
	}
	return values
}

// slowSplit returns the parts within and between of aid, edagger and variance, as between_within orders them.
func slowSplit(tables []slowTable, weights []float64) []float64 {
	mixed := slowTable{make([]float64, len(tables[0].dx)), make([]float64, len(tables[0].dx))}
	var within [3]float64
	for g, table := range tables {
		for m, value := range table.inequality() {
			within[m] += weights[g] * value
		}
		for x, d := range table.dx {
			mixed.dx[x] += weights[g] * d
			mixed.ax[x] += weights[g] * d * table.ax[x]
		}
	}
	for x := range mixed.ax {
		mixed.ax[x] /= mixed.dx[x]
	}
	whole := mixed.inequality()
	return []float64{within[0], whole[0] - within[0], within[1], whole[1] - within[1], within[2], whole[2] - within[2]}
}

// slowTables returns the subgroups' life tables that a condition picks, in the order of their names.
func (d duck) slowTables(where string, ages int) (tables []slowTable) {
	dx := d.numbers("SELECT dx FROM life_tables WHERE subgroup != 'all' AND %s ORDER BY subgroup, age", where)
	ax := d.numbers("SELECT ax FROM life_tables WHERE subgroup != 'all' AND %s ORDER BY subgroup, age", where)
	for first := 0; first < len(dx); first += ages {
		tables = append(tables, slowTable{dx[first : first+ages], ax[first : first+ages]})
	}
	return tables
}

// splitOfThree selects what slowSplit returns, for the life tables that a condition picks.
const splitOfThree = `SELECT within_groups, between_groups FROM between_within
	WHERE measure IN ('aid', 'edagger', 'variance') AND %s ORDER BY measure`

func TestLifeTablesWithWeightsAreSplitBetweenAndWithin(t *testing.T) {
	t.Parallel()
	d := openEmpty(t)
	d.exec(`CREATE TABLE rates AS SELECT 'P' AS population, 'g' || g AS subgroup, 'male' AS sex, year, age,
			1 / (1 + exp(9.6 - 0.3 * g + 0.02 * g * (year - 2000) - 0.09 * age)) + 3e-4 * g AS mx,
			[0.5, 0.3, 0.2][g] AS born,
			(4 - g + g * (year - 2000) / 4) * exp(-g * age / 100) AS people
		FROM range(1, 4) s(g), range(2000, 2002) y(year), range(111) a(age)`)
	const columns = "SELECT population, subgroup, sex, year, age, "
	probabilities := columns + `IF(age = 110, 1, mx / (1 + mx / 2)) AS qx, IF(age = 110, 1.5, 0.5) AS ax, %s AS weight
		FROM rates`
	for _, weight := range []string{"born", "IF(age = 0, 100 * born, NULL)"} {
		input := d.saved(labelled(fmt.Sprintf(probabilities, weight)))
		got := open(t, run(t, input, "--set", "measures.gini_rule=discrete"))
		got.none("FROM problems WHERE severity != 'note'")
		want := slowSplit(got.slowTables("year = 2001", 111), []float64{0.5, 0.3, 0.2})
		got.near(fmt.Sprintf(splitOfThree, "year = 2001"), 1e-9, want...)
		got.addsUp("subgroup_decompositions")
		if weight != "born" { // the whole is then that very cohort
			got.near(`SELECT max(abs(within_groups + between_groups - value)) FROM between_within
				JOIN (UNPIVOT measures ON aid, edagger, mld, theil, variance INTO NAME measure VALUE value)
					USING (`+key+`, measure)`, 1e-9, 0)
		}
	}

	// Rates with shares by age give what the counts behind them do.
	asCounts := columns + "1e6 * people * mx AS deaths, 1e6 * people AS exposure FROM rates"
	counted := run(t, d.saved(labelled(asCounts)), "--set", textbook)
	shares := columns + "mx, people / sum(people) OVER (PARTITION BY year, age) AS weight FROM rates"
	got := open(t, run(t, d.saved(labelled(shares)), "--set", textbook))
	got.sameRows("measures", "true", counted, "true", key, core)
	got.sameRows("subgroup_decompositions", "true", counted, "true", key+", age, effect", core)
	got.sameRows("between_within", "true", counted, "true", key+", measure", "within_groups, between_groups")

	again := open(t, run(t, run(t, d.saved(labelled(shares)), "--set", textbook)))
	again.sameRows("subgroup_decompositions", "true", counted, "true", key+", age, effect", core)
	again.sameRows("between_within", "true", counted, "true", key+", measure", "within_groups, between_groups")

	for rows, text := range map[string]string{
		"WHERE subgroup != 'g1' OR age IN (0, 1) OR age % 5 = 0": "g2 has other ages than g1",
		"WHERE subgroup != 'g1'":                                 "the weights add up to 0.5,",
		"WHERE NOT (subgroup = 'g2' AND year = 2001)":            "g2 has no life table with a weight",
	} {
		pipeline("check", d.saved(labelled("FROM ("+shares+") "+rows))).want(t, 0, text)
	}
}

func TestTheScottishDecilesAreSplitAsASlowVersionDoes(t *testing.T) {
	t.Parallel()
	file := shared(t, "data/producers/own/lifetables_deciles_scotland.csv")
	const described = `measures.gini_rule = "discrete"
		[[input.files]]
		path = "lifetables_deciles_scotland.csv"
		population = { value = "GBR_SCO" }
		subgroup = "decile"
		labels = { "999" = "all" }
		`
	for _, quantities := range []string{
		"deaths = 'D'\nexposure = 'N'", "qx = 'qx'\nax = 'ax'\nmx = 'mx'\nweight = 'N'",
	} {
		got := open(t, runWith(t, described+quantities, file))
		got.near("SELECT count(*) FROM between_within", 0, 2*4*5)
		const year = "sex = 'male' AND year = 2011"
		weights := got.numbers(`SELECT N / sum(N) OVER () FROM '%s'
			WHERE sex = 1 AND year = 2011 AND age = 0 AND decile != 999 ORDER BY decile::VARCHAR`, file)
		// The slow version ends at 85+, with all its deaths at one age, so only the variance between
		// the means is exact.
		tables := got.slowTables(year, 86)
		got.near(`SELECT between_groups FROM between_within
			WHERE measure = 'variance' AND `+year, 1e-9, exactlyBetween(tables, weights))
		want := slowSplit(spreadOut(tables), weights)
		got.near(`SELECT between_groups FROM between_within
			WHERE measure IN ('aid', 'edagger') AND `+year+` ORDER BY measure`, 0.005, want[1], want[3])
		got.near(`SELECT within_groups - (SELECT sum(IF(measure = 'aid', aid, m.edagger) * N) / sum(N)
				FROM measures m JOIN '`+file+`' f
					ON (f.sex, f.year, f.age, f.decile::VARCHAR) = (1, m.year, 0, m.subgroup)
				WHERE m.sex = 'male' AND m.year = 2011)
			FROM between_within WHERE measure IN ('aid', 'edagger') AND `+year, 1e-9, 0, 0)
	}
}

// exactlyBetween returns the weighted variance of some tables' life expectancies.
func exactlyBetween(tables []slowTable, weights []float64) float64 {
	var mean, squares float64
	for g, table := range tables {
		mean += weights[g] * table.expectancy(0)
		squares += weights[g] * table.expectancy(0) * table.expectancy(0)
	}
	return squares - mean*mean
}

// spreadOut spreads each table's open age over 30 years by a Gompertz curve of the same life expectancy.
func spreadOut(tables []slowTable) (longer []slowTable) {
	for _, table := range tables {
		last := len(table.dx) - 1
		var trial slowTable
		for low, high := 0.01, 1.0; high-low > 1e-10; {
			level, alive := (low+high)/2, table.dx[last]
			trial = slowTable{append([]float64{}, table.dx[:last]...), append([]float64{}, table.ax[:last]...)}
			for x := range 30 {
				deaths := alive * -math.Expm1(-level*math.Exp(0.1*float64(x)))
				alive -= deaths
				trial.dx, trial.ax = append(trial.dx, deaths+1e-300), append(trial.ax, 0.5)
			}
			if trial.expectancy(last) > table.ax[last] {
				low = level
			} else {
				high = level
			}
		}
		longer = append(longer, trial)
	}
	return longer
}

// Weights are shares of one sex of one population, and say nothing of how large that is beside another.
func TestWeightsStayInsideTheirPopulationAndSex(t *testing.T) {
	t.Parallel()
	d := openEmpty(t).withRegions()
	d.exec(`UPDATE regions SET deaths = 50 * deaths, exposure = 50 * exposure
		WHERE population = 'East' AND sex = 'male'`)
	const settings = `life_tables.add_total = true
		merge = [{name = "Both", populations = ["East", "Westland"]}]
		gaps.to = [{name = "to_both", population = "Both"}]`
	third := d.saved(labelled("SELECT * REPLACE ('North' AS population) FROM regions WHERE population = 'East'"))
	out := runWith(t, settings, d.saved(labelled("SELECT *, 0.25 AS weight FROM regions")), third)
	const sums = "population = 'Both' OR sex = 'total'"
	got, splits := open(t, out), "within_groups, between_groups"
	unweighted := runWith(t, settings, d.saved(labelled("FROM regions")), third)
	got.sameRows("between_within", sums, unweighted, sums, key+", measure", splits)
	open(t, run(t, out)).sameRows("between_within", "true", out, "true", key+", measure", splits)
	// Only a population outside the merge shares no deaths with it.
	got.near(`SELECT avg((standard_error IS NOT NULL)::INT) FROM gaps
		WHERE gap = 'to_both' GROUP BY population ORDER BY population`, 0, 0, 0, 1, 0)
}
