package compare

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/outputs"
)

// cells returns a row in the columns of the table comparisons, with nil for null.
func (r *Result) cells(row Row) (cells []any) {
	byName := map[string]any{
		"name": r.Name, "measure": row.Measure.String(), "age": nil,
		"cause": row.Cause, "subgroup": row.Subgroup, "effect": row.Effect, "contribution": row.Contribution,
		"standard_error": row.StandardError, "total_standard_error": r.TotalErrors[row.Measure], "outlives": r.Outlives,
	}
	if row.Age != nil {
		byName["age"] = *row.Age
	}
	for _, column := range outputs.Comparisons.Columns {
		cell, known := byName[column.Name]
		if !known {
			panic("compare: nothing fills the column " + column.Name)
		}
		number, isNumber := cell.(float64)
		isUndefined := isNumber && (math.IsNaN(number) || math.IsInf(number, 0))
		if cell == "" || isUndefined {
			cell = nil
		}
		cells = append(cells, cell)
	}
	return cells
}

// WriteCSV writes the rows in full precision.
func (r *Result) WriteCSV(w io.Writer) error {
	var header []string
	for _, c := range outputs.Comparisons.Columns {
		header = append(header, c.Name)
	}
	records := [][]string{header}
	for _, row := range r.Rows {
		record := make([]string, len(header))
		for i, cell := range r.cells(row) {
			if text, isText := cell.(string); isText {
				record[i] = display.Cell(text)
			} else if cell != nil {
				record[i] = fmt.Sprint(cell)
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// WriteJSON writes the rows as an array of objects.
func (r *Result) WriteJSON(w io.Writer) error {
	objects := make([]string, len(r.Rows))
	for n, row := range r.Rows {
		var members []string
		for i, cell := range r.cells(row) {
			value, err := json.Marshal(cell)
			if err != nil {
				return err
			}
			// The escapes of display.Line for what JSON leaves alone are valid JSON too.
			text := display.Line(strings.ReplaceAll(string(value), "\x7f", `\u007f`))
			members = append(members, fmt.Sprintf("%q: %s", outputs.Comparisons.Columns[i].Name, text))
		}
		objects[n] = "  {" + strings.Join(members, ", ") + "}"
	}
	_, err := fmt.Fprintf(w, "[\n%s\n]\n", strings.Join(objects, ",\n"))
	return err
}
