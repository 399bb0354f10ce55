package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"lifespan/outputs"
	"lifespan/outputs/internal/stored"
)

// A figure reads its rows through the methods here, which keep to the chosen years and note the SQL
// that gives the same rows.

// A Query is the record of some rows that were read.
type Query struct {
	Table *outputs.Table
	Where Where
	SQL   string
}

// Queries returns the record of what was read since the last Fork.
func (r *Results) Queries() []Query { return r.queries }

// Table opens a table. One that was not written, or cannot be read, has no rows.
func (r *Results) Table(t *outputs.Table) *stored.Table {
	table, err := r.folder.Table(t)
	if r.fail(err); r.err != nil {
		return &stored.Table{}
	}
	return table
}

// read returns some columns of the rows that match, in all years, and notes nothing.
func (r *Results) read(t *outputs.Table, match Where, columns ...string) []Row {
	rows, err := r.Table(t).Rows(match, columns...)
	r.fail(err)
	return rows
}

// position returns that of a column in a table, or -1.
func position(t *outputs.Table, column string) int {
	return slices.IndexFunc(t.Columns, func(c outputs.Column) bool { return c.Name == column })
}

// keepsToYears reports whether the chosen years apply to a table. They do not to a forecast.
func keepsToYears(t *outputs.Table) bool {
	return position(t, "year") >= 0 && t != outputs.ForecastMeasures && t != outputs.ForecastRates
}

// InYears reports whether a year is among the chosen ones.
func (r *Results) InYears(year float64) bool {
	return year >= float64(r.From) && (r.To == 0 || year <= float64(r.To))
}

func (r *Results) inChosenYears(rows []Row) []Row {
	if r.From == 0 && r.To == 0 {
		return rows
	}
	return Filter(rows, func(one Row) bool { return r.InYears(Year(one)) })
}

// Rows reads some columns of the rows that match. The columns must include year, if the table has it.
func (r *Results) Rows(t *outputs.Table, match Where, columns ...string) []Row {
	rows := r.read(t, match, columns...)
	if keepsToYears(t) {
		rows = r.inChosenYears(rows)
	}
	if rows != nil {
		r.note(t, match, columns, r.yearConditions(t))
	}
	return rows
}

// RowsIn is Rows for one year, whether or not that is between From and To.
func (r *Results) RowsIn(t *outputs.Table, match Where, year float64, columns ...string) []Row {
	rows := InYear(r.read(t, match, columns...), year)
	if rows != nil {
		r.note(t, match, columns, []string{fmt.Sprint("year = ", year)})
	}
	return rows
}

// Own returns a series' rows of the table measures, of which a figure uses some columns.
func (r *Results) Own(s Series, columns ...string) []Row {
	if r.Measures[s] != nil {
		r.note(outputs.Measures, s.Where(), append([]string{"year"}, columns...), r.yearConditions(outputs.Measures))
	}
	return r.Measures[s]
}

// Flagged returns the rows of a series' life tables that failed a check, in any year.
func (r *Results) Flagged(s Series) []Row { return Filter(r.everyYear[s], IsFlagged) }

// SeriesIn lists the series that have some matching rows in a table.
func (r *Results) SeriesIn(t *outputs.Table, match Where) (list []Series) {
	r.fail(r.Table(t).Each(match, seriesColumns, func(rows []Row) error {
		for _, run := range Split(rows, SeriesOf) {
			list = append(list, SeriesOf(run[0]))
		}
		return nil
	}))
	return slices.Compact(list)
}

// CauseTable returns the smallest table that names the causes of each series, or any if none does.
func (r *Results) CauseTable() *outputs.Table {
	tables := []*outputs.Table{outputs.CauseElimination, outputs.CauseDecompositions, outputs.GapCauseDecompositions}
	return tables[max(slices.IndexFunc(tables, func(t *outputs.Table) bool { return r.Table(t).Len() > 0 }), 0)]
}

// Causes returns all causes of death in the folder, sorted.
func (r *Results) Causes() []string {
	names, err := r.causes()
	r.fail(err)
	return names
}

func (r *Results) causesOnce() func() ([]string, error) {
	own := r.Fork()
	return sync.OnceValues(func() ([]string, error) {
		met := map[string]bool{}
		own.fail(own.Table(own.CauseTable()).Each(nil, []string{"cause"}, func(rows []Row) error {
			for _, one := range rows {
				met[one.Text("cause")] = true
			}
			return nil
		}))
		delete(met, "")
		return slices.Sorted(maps.Keys(met)), own.err
	})
}

// yearConditions returns those that keep a table to the chosen years, in SQL.
func (r *Results) yearConditions(t *outputs.Table) (conditions []string) {
	if keepsToYears(t) && r.From != 0 {
		conditions = append(conditions, fmt.Sprint("year >= ", r.From))
	}
	if keepsToYears(t) && r.To != 0 {
		conditions = append(conditions, fmt.Sprint("year <= ", r.To))
	}
	return conditions
}

// note records a query, with those of its columns that the table's file has and some conditions on the year.
func (r *Results) note(t *outputs.Table, match Where, columns, years []string) {
	var selected, conditions []string
	for _, name := range columns {
		if r.Table(t).Has(name) && !slices.Contains(selected, name) {
			selected = append(selected, name)
		}
	}
	inTableOrder := func(a, b string) int { return cmp.Compare(position(t, a), position(t, b)) }
	for _, name := range slices.SortedFunc(maps.Keys(match), inTableOrder) {
		conditions = append(conditions, fmt.Sprintf("%s = '%s'", name, strings.ReplaceAll(match[name], "'", "''")))
	}
	conditions = append(conditions, years...)
	sql := fmt.Sprintf("SELECT %s FROM %s", strings.Join(selected, ", "), t.Name)
	if conditions != nil {
		sql += " WHERE " + strings.Join(conditions, " AND ")
	}
	sql += ";"
	if !slices.ContainsFunc(r.queries, func(q Query) bool { return q.SQL == sql }) {
		r.queries = append(r.queries, Query{t, match, sql})
	}
}
