package revisions

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"lifespan/outputs"
	"lifespan/outputs/internal/parquet"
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
		if value := n.values[name][n.rows[key]]; !math.IsNaN(value) && (Change{Measure: name}).size() == 0 {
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
	path := filepath.Join(o.Folder, t.File())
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
	columns, err := readColumns(path, needed, n.names)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; pipeline verify checks the whole folder", path, err)
	}
	n.names = slices.DeleteFunc(n.names, func(name string) bool { return columns[name] == nil })
	for _, name := range n.names {
		n.values[name] = columns[name].Numbers
	}
	for i, year := range columns["year"].Numbers {
		key := Key{columns["source"].Text[i], columns["population"].Text[i], columns["subgroup"].Text[i], columns["sex"].Text[i], int(year)}
		row, known := n.rows[key]
		if !known {
			row = len(n.rows)
			n.rows[key] = row
		}
		if t == outputs.ForecastMeasures {
			n.set(fmt.Sprintf("%s (%s)", columns["measure"].Text[i], columns["variant"].Text[i]), row, columns["value"].Numbers[i])
		} else if t == outputs.LifeTables && !known {
			n.set("ex", row, columns["ex"].Numbers[i])
		}
	}
	for _, name := range n.names {
		n.lengthen(name, len(n.rows))
	}
	return n, nil
}

func (n *numbers) set(name string, row int, value float64) {
	if n.values[name] == nil {
		n.names = append(n.names, name)
	}
	n.lengthen(name, row+1)
	n.values[name][row] = value
}

func (n *numbers) lengthen(name string, rows int) {
	for len(n.values[name]) < rows {
		n.values[name] = append(n.values[name], math.NaN())
	}
}

// readColumns reads whole columns by name. An optional one that the file lacks is nil.
func readColumns(path string, needed, optional []string) (map[string]*parquet.Column, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	table, err := parquet.NewReader(file, info.Size())
	if err != nil {
		return nil, err
	}
	columns := map[string]*parquet.Column{}
	for i, name := range slices.Concat(needed, optional) {
		columns[name], err = table.Whole(name)
		if err != nil {
			return nil, err
		} else if columns[name] == nil && i < len(needed) {
			return nil, fmt.Errorf("it lacks the column %s", name)
		}
	}
	return columns, nil
}
