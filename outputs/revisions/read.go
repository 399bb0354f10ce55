package revisions

import (
	"fmt"
	"math"
	"slices"

	"lifespan/outputs"
	"lifespan/outputs/internal/stored"
)

// numbers are an output's measures: a row for each key, and a column for each name.
type numbers struct {
	rows   map[Key]int
	names  []string
	values map[string][]float64
}

// headline returns the measure that stands for a row that is in only one output.
func (n *numbers) headline(key Key) (name string, value float64) {
	for _, name := range n.names {
		if value := n.values[name][n.rows[key]]; !math.IsNaN(value) && isSized(name) {
			return name, value
		}
	}
	return "ex", math.NaN()
}

// readNumbers reads measures, life_tables or forecast_measures. A table that was not written has no rows.
func readNumbers(o Output, t *outputs.Table) (*numbers, error) {
	n := &numbers{rows: map[Key]int{}, values: map[string][]float64{}}
	if hashOf(o.Manifest.Outputs, t) == "" {
		return n, nil
	}
	needed := []string{"source", "population", "subgroup", "sex", "year"}
	switch t {
	case outputs.ForecastMeasures:
		needed = append(needed, "measure", "variant", "value")
	case outputs.LifeTables:
		needed = append(needed, "ex")
	default:
		for _, c := range t.Columns {
			if c.Type == outputs.Double {
				n.names = append(n.names, c.Name)
			}
		}
	}
	folder := stored.Open(o.Folder)
	defer folder.Close()
	table, err := folder.Table(t)
	if err == nil {
		err = n.read(table, t, needed)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; pipeline verify checks the whole folder", err)
	}
	return n, nil
}

// read takes the numbers from a table's file, which must have some columns. Those of n.names that it lacks are dropped.
func (n *numbers) read(table *stored.Table, t *outputs.Table, needed []string) error {
	if i := slices.IndexFunc(needed, func(name string) bool { return !table.Has(name) }); i >= 0 {
		return fmt.Errorf("%s is missing, or lacks the column %s", t.File(), needed[i])
	}
	n.names = slices.DeleteFunc(n.names, func(name string) bool { return !table.Has(name) })
	err := table.Each(nil, slices.Concat(needed, n.names), func(rows []stored.Row) error {
		for _, row := range rows {
			n.add(t, row)
		}
		return nil
	})
	for _, name := range n.names {
		n.lengthen(name, len(n.rows))
	}
	return err
}

// add takes the numbers of one of a table's rows.
func (n *numbers) add(t *outputs.Table, row stored.Row) {
	key := Key{
		row.Text("source"), row.Text("population"), row.Text("subgroup"), row.Text("sex"), int(row.Number("year")),
	}
	place, known := n.rows[key]
	if !known {
		place = len(n.rows)
		n.rows[key] = place
	}
	switch {
	case t == outputs.ForecastMeasures:
		n.set(fmt.Sprintf("%s (%s)", row.Text("measure"), row.Text("variant")), place, row.Number("value"))
	case known: // a life table's later ages
	case t == outputs.LifeTables:
		n.set("ex", place, row.Number("ex"))
	default:
		for _, name := range n.names {
			n.values[name] = append(n.values[name], row.Number(name))
		}
	}
}

// set stores one number, and starts its column if that is new.
func (n *numbers) set(name string, row int, value float64) {
	if n.values[name] == nil {
		n.names = append(n.names, name)
	}
	n.lengthen(name, row+1)
	n.values[name][row] = value
}

// lengthen pads a column with NaN until it has so many rows.
func (n *numbers) lengthen(name string, rows int) {
	for len(n.values[name]) < rows {
		n.values[name] = append(n.values[name], math.NaN())
	}
}
