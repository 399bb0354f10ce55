package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/outputs"
)

// A figure reads its rows through these methods, which keep to the chosen years and note the SQL
// that gives the same rows.

// A query is the SQL for some of a figure's rows.
type query struct {
	table *outputs.Table
	sql   string
}

// byYear reports whether the chosen years apply to a table. They do not to a forecast.
func byYear(t *outputs.Table) bool {
	return indexOf(t, "year") >= 0 && t != outputs.ForecastMeasures && t != outputs.ForecastRates
}

func (r *results) inYears(one row) bool {
	return year(one) >= float64(r.From) && year(one) <= float64(cmp.Or(r.To, 1<<30))
}

// rows reads some columns of the rows that match. Their names must include year, if the table has it.
func (r *results) rows(t *outputs.Table, match where, names ...string) []row {
	rows := r.store.rows(t, match, names...)
	if byYear(t) && (r.From != 0 || r.To != 0) {
		rows = filter(rows, r.inYears)
	}
	if rows != nil {
		r.note(t, match, names)
	}
	return rows
}

// own returns a series' rows of the table measures, of which a figure uses some columns.
func (r *results) own(s series, names ...string) []row {
	if r.measures[s] != nil {
		r.note(outputs.Measures, s.where(), append([]string{"year"}, names...))
	}
	return r.measures[s]
}

func (r *results) note(t *outputs.Table, match where, names []string) {
	var columns, conditions []string
	written := r.store.open(t).Names()
	for _, name := range names {
		if slices.Contains(written, name) && !slices.Contains(columns, name) {
			columns = append(columns, name)
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(match), func(a, b string) int { return indexOf(t, a) - indexOf(t, b) }) {
		conditions = append(conditions, fmt.Sprintf("%s = '%s'", name, strings.ReplaceAll(match[name], "'", "''")))
	}
	if byYear(t) && r.From != 0 {
		conditions = append(conditions, fmt.Sprint("year >= ", r.From))
	}
	if byYear(t) && r.To != 0 {
		conditions = append(conditions, fmt.Sprint("year <= ", r.To))
	}
	sql := fmt.Sprintf("SELECT %s FROM %s", strings.Join(columns, ", "), t.Name)
	if conditions != nil {
		sql += " WHERE " + strings.Join(conditions, " AND ")
	}
	if q := (query{t, sql + ";"}); !slices.Contains(r.queries, q) {
		r.queries = append(r.queries, q)
	}
}

// sql returns the queries that were noted on a figure's tables.
func (r *results) sql(f figure) (lines []string) {
	for _, q := range r.queries {
		if slices.Contains(f.Tables, q.table) {
			lines = append(lines, q.sql)
		}
	}
	return lines
}
