//go:build cgo

package main

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"lifespan/outputs"
)

// A formula can be met and still give a wrong answer. So these tests make a full table coarse in each
// way that users bring, run the whole job, and hold every table of the output to the full table's.

// limits has a largest error for each grade of coarsening.
type limits [numGrades]float64

// A yardstick says how one table is held to the truth.
type yardstick struct {
	// columns are the ones that mean the same in any age groups, as SQL. If empty, all doubles do.
	columns []string
	// rows, if set, is the condition in SQL for the rows that it is about.
	rows string
	// summed says that the ages are added up to groups of five years. Else they are compared where both have them.
	summed bool
	// most is, by grade, the largest error that any column or measure may have: the sum of its absolute
	// errors, over that of its true values.
	most limits
}

var yardsticks = map[string]yardstick{
	"measures": {most: limits{0.001, 0.02, 0.08, 0.025}},
	"measures_by_age": {
		most:    limits{0.001, 0.04, 0.05, 0.05},
		columns: strings.Split(core+", median, iqr, mad, c50, theil", ", "),
	},
	"life_tables": {most: limits{0.001, 0.003, 0.004, 0.005}, columns: []string{"lx", "ex", "lorenz"}},
	"counts": {
		most: limits{0.001, 0.001, 0.001, 0.03}, columns: []string{"deaths", "exposure"}, summed: true,
	},
	"thresholds": {most: limits{0.001, 0.004, 0.003, 0.01}},
	"threshold_functions": {
		most: limits{0.002, 0.007, 0.025, 0.015}, columns: []string{"big_w", "d", "h", "mean_age"},
	},
	"sensitivities":           {most: limits{0.006, 0.03, 0.03, 0.06}, summed: true},
	"standard_errors":         {most: limits{0.05, 0.5, 0.4, 1.5}},
	"standard_errors_by_age":  {most: limits{0.07, 0.6, 0.5, 1.5}},
	"decompositions":          {most: limits{0.04, 0.2, 0.5, 1}, summed: true},
	"changes":                 {most: limits{0.15, 0.5, 2, 2.5}, columns: []string{"change", "early"}},
	"cause_decompositions":    {most: limits{0.04, 0.2, 0.5, 1.5}, summed: true},
	"cause_elimination":       {most: limits{0.05, 0.2, 0.15, 0.25}},
	"subgroup_decompositions": {most: limits{0.05, 0.2, 0.7, 1.5}, summed: true},
	"between_within":          {most: limits{0.001, 0.01, 0.05, 0.03}, rows: "measure NOT IN ('aid', 'edagger')"},
	"gaps": {
		most: limits{0.05, 0.25, 0.4, 1}, columns: []string{"difference", "early", "outlives"},
	},
	"gap_decompositions":       {most: limits{0.005, 0.03, 0.04, 0.07}, summed: true},
	"gap_cause_decompositions": {most: limits{0.004, 0.03, 0.04, 0.08}, summed: true},
	"comparisons":              {most: limits{0.003, 0.05, 0.2, 0.25}, columns: []string{"contribution"}, summed: true},
	"correlations":             {most: limits{0.003, 0.02, 0.15, 0.5}},
	"joint_changes": {
		most:    limits{0.04, 0.07, 0.07, 0.25},
		columns: []string{"longer_more_equal + shorter_more_equal + 1", "longer_more_equal + longer_less_equal + 1"},
	},
	"best_practice": {most: limits{0.001, 0.015, 0.015, 0.025}},
	"omega_crossings": {
		most: limits{0.002, 0.01, 0.07, 0.15}, columns: []string{"1 - coalesce(122 / omega, 0)"},
	},
	"omega_robustness": {most: limits{0.1, 0.007, 0.08, 0.15}},
	"omega_ranks":      {most: limits{0.001, 0.0025, 0.005, 0.008}},
	"norm_crossings": {
		most: limits{0.008, 0.1, 0.15, 0.4}, columns: []string{"1 - coalesce(122 / omega, 0)"},
	},
	"norm_robustness":   {most: limits{0.1, 0.1, 0.1, 0.4}},
	"forecast_rates":    {most: limits{0, 0, 0.001, 0}, columns: []string{"dx"}, summed: true},
	"forecast_measures": {most: limits{0, 0, 0.004, 0}, columns: []string{"value"}},
}

// mixingLimits are for the rows of between_within that have no exact split. Their part between is a small
// difference of two large numbers, and rests on the oldest ages too.
var mixingLimits = limits{0.002, 0.03, 0.1, 0.1}

// A trial is a full table and its true results, in a DuckDB.
type trial struct {
	duck
	labels   string   // as coarsening.query takes them
	settings []string // of every run
}

// trust makes the tables of an output folder the true ones, as true_NAME.
func (tr trial) trust(out string) {
	for name := range yardsticks {
		if path := filepath.Join(out, name+".parquet"); exists(path) {
			tr.exec(fmt.Sprintf("CREATE OR REPLACE TABLE true_%s AS FROM '%s'", name, path))
		}
	}
}

// run makes the full table coarse, and returns the output folder of the job on that.
func (tr trial) run(t *testing.T, c coarsening, more ...string) string {
	input := filepath.Join(t.TempDir(), "coarse.csv")
	tr.exec(fmt.Sprintf("COPY (%s) TO '%s'", c.query(tr.labels), input))
	if c.setting != "" {
		more = append(more, "--set", c.setting)
	}
	return run(t, slices.Concat([]string{input}, tr.settings, more)...)
}

// pairs returns the SQL for a table's values beside the true ones: its keys, and then got0, want0 and so on.
func (tr trial) pairs(table *outputs.Table, c coarsening, out string, columns []string) string {
	y := yardsticks[table.Name]
	var keys, selected []string
	for _, i := range table.Order {
		switch name := table.Columns[i].Name; {
		case name == "source":
		case name == "age" && y.summed:
			keys, selected = append(keys, name), append(selected, "IF(age IS NULL, -1, "+c.groupOf(5)+") AS age")
		default:
			keys, selected = append(keys, name), append(selected, name)
		}
	}
	side := func(name, relation string) string {
		list := slices.Clone(selected)
		for n, column := range columns {
			list = append(list, fmt.Sprintf("sum(%s) AS %s%d", column, name, n))
		}
		return fmt.Sprintf("(SELECT %s FROM %s GROUP BY ALL) %s", strings.Join(list, ", "), relation, name)
	}
	var same []string
	for _, key := range keys {
		same = append(same, fmt.Sprintf("got.%s IS NOT DISTINCT FROM want.%[1]s", key))
	}
	return fmt.Sprintf("SELECT got.*, want.* EXCLUDE (%s) FROM %s JOIN %s ON %s",
		strings.Join(keys, ", "), side("got", outputs.SQLPath(out, table)), side("want", "true_"+table.Name),
		strings.Join(same, " AND "))
}

// worstError returns the largest error of a table's columns and measures, as a yardstick defines it.
// A value that is null on one side alone is wholly wrong. The result is NaN if nothing was compared.
func (tr trial) worstError(table *outputs.Table, c coarsening, out, where string) float64 {
	columns, by := yardsticks[table.Name].columns, "1"
	for i, column := range table.Columns {
		if column.Name == "measure" {
			by = "measure"
		}
		if yardsticks[table.Name].columns == nil && column.Type == outputs.Double && !slices.Contains(table.Order, i) {
			columns = append(columns, column.Name)
		}
	}
	var errors []string
	for n := range columns {
		const share = "sum(abs(coalesce(got%d, 0) - coalesce(want%[1]d, 0))) / nullif(sum(abs(want%[1]d)), 0)"
		errors = append(errors, fmt.Sprintf(share, n))
	}
	return tr.numbers(`SELECT max(worst)
		FROM (SELECT %s AS one, greatest(%s) AS worst FROM (%s) WHERE %s GROUP BY one)`,
		by, strings.Join(errors, ", "), tr.pairs(table, c, out, columns), where)[0]
}

// lastGroupError returns the error of edagger in the last closed group of a table by age.
func (tr trial) lastGroupError(table *outputs.Table, c coarsening, out string) float64 {
	return tr.numbers(`SELECT sum(abs(got0 - want0)) / sum(abs(want0)) FROM (%s)
		WHERE age = %d`, tr.pairs(table, c, out, []string{"edagger"}), c.last-5)[0]
}

// holdLastGroup checks that the last closed group is not credited with what happens above it.
func (tr trial) holdLastGroup(t *testing.T, c coarsening, out string) {
	if c.holds != "counts" || c.closed || c.setting != "" || c.last != 85 && c.last != 90 {
		return
	}
	for _, table := range []*outputs.Table{outputs.Decompositions, outputs.GapDecompositions, outputs.Sensitivities} {
		share := tr.lastGroupError(table, c, out)
		t.Logf("%s: the last closed group's edagger is off by %.2f of itself", table.Name, share)
		if !(share < 0.3) {
			t.Error("that is too much")
		}
	}
}

// documentedTables are those whose errors on the synthetic peoples the manual gives. The HMD has no causes or
// subgroups to try them on, except for the first, which is there to compare with.
var documentedTables = []*outputs.Table{
	outputs.Decompositions, outputs.CauseDecompositions, outputs.CauseElimination,
	outputs.SubgroupDecompositions, outputs.BetweenWithin, outputs.GapCauseDecompositions,
}

const truthSettings = `
output = {extra = ["threshold_functions", "norm_crossings"]}
measures = {ages = [15, 65]}
gaps = {to = [{name = "to_north", subgroup = "north"}]}
forecast = {until = 2020, scenarios = false}`

const truthComparisons = `
[[compare]]
name = "by_age"
from = "Growing:male:2000"
to = "Dented:male:2003"
measure = ["ex", "edagger"]
[[compare]]
name = "by_cause"
from = "Dented:female:2000"
to = "Dented:female:2003"
by = "cause"
measure = ["ex", "edagger"]
[[compare]]
name = "by_subgroup"
from = "Split:female:2000"
to = "Split:female:2003"
by = "subgroup"
measure = ["ex", "edagger"]`

func TestEveryTableIsNearTheTruth(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	tr := trial{duck: openEmpty(t), labels: "subgroup, cause,"}
	tr.exec(fmt.Sprintf("CREATE TABLE full_counts AS FROM '%s'", csvFile(t, fullCounts())))
	settings := []string{"--config", write(filepath.Join(dir, "plain.toml"), truthSettings)}
	withComparisons := []string{"--config", write(filepath.Join(dir, "compared.toml"), truthSettings+truthComparisons)}
	full := coarsening{width: 1, last: 110, holds: "counts", setting: textbook}
	truth := tr.run(t, full, append(withComparisons, "--set", "forecast.enabled=true")...)
	tr.trust(truth)

	// These two tables hold no results.
	compared := map[string]bool{outputs.Populations.Name: true, outputs.Problems.Name: true}
	for _, c := range coarsenings {
		t.Run(c.name, func(t *testing.T) {
			if !c.everyday {
				long(t)
			}
			tr := tr
			tr.t, tr.settings = t, settings
			if c.setting == pooled {
				tr.trust(tr.run(t, full, "--set", pooled))
				defer tr.trust(truth)
			}
			if (c.holds == "counts" || c.holds == "sampled") && c.setting != pooled {
				tr.settings = withComparisons
			}
			out := tr.run(t, c, "--set", fmt.Sprint("forecast.enabled=", c.setting == smoothed && c.width == 5))
			tr.near(fmt.Sprintf("SELECT count(*) FROM '%s/measures.parquet' WHERE flags IS NOT NULL", out), 0, 0)
			tr.holdLastGroup(t, c, out)
			row := []string{c.name}
			for _, table := range outputs.Tables() {
				y, held := yardsticks[table.Name]
				hasNoCounts := table == outputs.Counts && c.holds == "mx" // but only the causes' shares
				if !held || hasNoCounts || !exists(filepath.Join(out, table.File())) {
					continue
				}
				compared[table.Name] = true
				worst := tr.worstError(table, c, out, cmp.Or(y.rows, "true"))
				t.Logf("%s: %.4f", table.Name, worst)
				if slices.Contains(documentedTables, table) {
					row = append(row, fmt.Sprintf("%.0f%%", 100*worst))
				}
				if !(worst <= y.most[c.grade]) {
					t.Errorf("%s is off by %.3g of its true values, and may be by %g",
						table.Name, worst, y.most[c.grade])
				}
			}
			if exists(filepath.Join(out, outputs.BetweenWithin.File())) {
				worst := tr.worstError(outputs.BetweenWithin, c, out, "measure IN ('aid', 'edagger')")
				if !(worst <= mixingLimits[c.grade]) {
					t.Errorf("the split of aid or edagger is off by %.3g of its true values, and may be by %g",
						worst, mixingLimits[c.grade])
				}
			}
			if c.everyday && c.holds == "counts" {
				documented(t, row...)
			}
		})
	}
	if len(compared) != len(outputs.Tables()) {
		t.Errorf("some table is not held to the truth; these are: %v", slices.Sorted(maps.Keys(compared)))
	}
}

// documented checks that docs/validation.md has a row of a table, as it was just measured.
func documented(t *testing.T, cells ...string) {
	t.Helper()
	if row := "| " + strings.Join(cells, " | ") + " |"; !strings.Contains(read("../../docs/validation.md"), row) {
		t.Errorf("docs/validation.md lacks the row\n%s", row)
	}
}

// realCoverage returns how often the 95% intervals of ex and of edagger would hold the truth in large
// populations, given that each is off by its error. It is "none" where there are no intervals.
func (tr trial) realCoverage(out string) string {
	if !exists(filepath.Join(out, outputs.StandardErrors.File())) {
		return "none"
	}
	var cells []string
	for _, measure := range []string{"ex", "edagger"} {
		// A standard error of 0.1 years in ex is that of about two million women or men.
		errors := tr.numbers(`SELECT (m.%[2]s - w.%[2]s) / se.%[2]s
			FROM '%[1]s/measures.parquet' m
			JOIN true_measures w USING (population, sex, year)
			JOIN '%[1]s/standard_errors.parquet' se USING (population, sex, year)
			JOIN true_standard_errors size USING (population, sex, year)
			WHERE size.ex < 0.1`, out, measure)
		var percent float64
		for _, z := range errors {
			percent += 100 * (distuv.UnitNormal.CDF(1.96-z) - distuv.UnitNormal.CDF(-1.96-z)) / float64(len(errors))
		}
		cells = append(cells, percentCovered(percent))
	}
	return strings.Join(cells, ", ")
}

// releasedErrors holds version 0.2.0's mean absolute errors in ex and edagger, on the HMD since 1990.
var releasedErrors = map[string][2]float64{
	"Single ages to 95+": {0.006, 0.023}, "Groups to 95+": {0.035, 0.043},
	"Single ages to 90+": {0.014, 0.040}, "Groups to 90+": {0.032, 0.041},
	"Single ages to 85+": {0.044, 0.089}, "Groups to 85+": {0.057, 0.090},
	"Single ages to 80+": {0.131, 0.199}, "Groups to 80+": {0.149, 0.204},
	"Single ages to 75+": {0.304, 0.359}, "Groups to 75+": {0.310, 0.345},
}

func TestTheHMDMadeCoarseIsNearTheTruth(t *testing.T) {
	published := hmdOutput(t)
	t.Parallel()
	tr := trial{duck: openEmpty(t).withCounts(t)}
	tr.exec("DELETE FROM full_counts WHERE year < 1990")
	const tables = "measures,standard_errors,life_tables,thresholds,sensitivities,decompositions,changes," +
		"gaps,gap_decompositions"
	tr.settings = []string{"--set", "output.tables=" + tables}
	pooledTruth := tr.run(t, coarsening{width: 1, last: 110, holds: "counts", setting: pooled})
	trusted := ""
	for _, c := range coarsenings {
		if c.holds == "sampled" {
			continue // real counts are a sample already
		}
		truth := published
		if c.setting == pooled {
			truth = pooledTruth
		}
		if truth != trusted {
			for name := range strings.SplitSeq(tables, ",") {
				tr.exec(fmt.Sprintf(`CREATE OR REPLACE TABLE true_%s AS FROM '%s/%[1]s.parquet'
					WHERE year >= 1990 AND sex != 'total'`, name, truth))
			}
			trusted = truth
		}
		t.Run(c.name, func(t *testing.T) {
			tr := tr
			tr.t = t
			years := "input.years=1990-"
			if c.setting == smoothed {
				years = "input.years=2015-" // as smoothing is slow
			}
			out := tr.run(t, c, "--set", years)
			tr.holdLastGroup(t, c, out)
			errors := func(table *outputs.Table, column, statistics, where string) []float64 {
				return tr.numbers(`SELECT %s
					FROM (SELECT *, abs(got0 - want0) AS e FROM (%s))
					WHERE %s`, statistics, tr.pairs(table, c, out, []string{column}), where)
			}
			meanAndMax := func(v []float64) string { return fmt.Sprintf("%.3f (%.2f)", v[0], v[1]) }
			share := func(table *outputs.Table) string {
				return fmt.Sprintf("%.0f%%", 100*errors(table, "edagger", "sum(e) / sum(abs(want0))", "true")[0])
			}
			ex := errors(outputs.Measures, "ex", "avg(e), max(e)", "true")
			edagger := errors(outputs.Measures, "edagger", "avg(e), max(e)", "true")
			change := errors(outputs.Changes, "change",
				"avg(e), max(e), sqrt(avg(e * e)), max(e) FILTER (population != 'NZL_MA')", "measure = 'ex'")
			documented(t, c.name, meanAndMax(ex), meanAndMax(edagger), meanAndMax(change),
				meanAndMax(errors(outputs.Gaps, "difference", "avg(e), max(e)", "measure = 'ex'")),
				fmt.Sprintf("%.2f", errors(outputs.Thresholds, "edagger", "avg(e)", "true")[0]),
				share(outputs.Decompositions), share(outputs.GapDecompositions),
				share(outputs.Sensitivities), tr.realCoverage(out))
			const rounding = 0.0005
			if before, known := releasedErrors[c.name]; known && max(ex[0]-before[0], edagger[0]-before[1]) > rounding {
				t.Errorf("the levels are off by %.3f and %.3f, and were by %v", ex[0], edagger[0], before)
			}
			// Maori women had 20 deaths above 85 in 1990, and their published table is itself a fitted curve.
			if c.name == "Single ages to 85+" && !(change[2] < 0.04 && change[3] < 0.25) {
				t.Errorf("the yearly changes in ex are off by %.3f in root mean square, and by up to %.2f",
					change[2], change[3])
			}
		})
	}
}
