// Package export writes a table of a finished folder, or part of one, as CSV or as a workbook.
package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"lifespan/outputs"
	"lifespan/outputs/internal/sheets"
	"lifespan/outputs/internal/stored"
)

// The formats.
const (
	CSV  = sheets.CSV
	XLSX = sheets.XLSX
)

// A Selection picks rows. What it leaves empty picks all, and letter case does not count.
type Selection struct {
	Sources, Populations, Subgroups, Sexes []string
	// From and To are the first and the last year.
	From, To int
}

// ErrRequest says that the folder has no such table or rows, or that the format cannot hold them.
var ErrRequest = errors.New("cannot export")

// Write writes the selected rows of the table with a name. Null is an empty cell. A number has all its digits in
// CSV, and in a workbook the 15 that spreadsheets keep. A workbook has a second sheet that explains the columns.
// If the error is an [ErrRequest], nothing was written.
func Write(w io.Writer, format, folder, name string, s Selection) error {
	if format != CSV && format != XLSX {
		return fmt.Errorf("%w: expected the format csv or xlsx, found %q", ErrRequest, format)
	}
	declared, err := findTable(folder, name)
	if err != nil {
		return err
	}
	files := stored.Open(folder)
	defer files.Close()
	table, err := files.Table(declared)
	if err != nil {
		return err
	}
	if table.Columns == nil {
		return fmt.Errorf("%s lacks %s, which its manifest lists; run the pipeline again to replace it",
			folder, declared.File())
	}
	rows, err := s.count(table, name)
	if err != nil {
		return err
	}
	if format == XLSX && rows > sheets.MostRows {
		return fmt.Errorf("%w: a sheet holds %d rows, and these are %d; "+
			"choose fewer populations or years, or write CSV", ErrRequest, sheets.MostRows, rows)
	}
	columns := slices.DeleteFunc(slices.Clone(declared.Columns), func(c outputs.Column) bool {
		return !table.Has(c.Name)
	})
	sheet, err := sheets.New(w, format, name, declared.Doc, columns)
	if err != nil {
		return err
	}
	err = table.Each(nil, table.Columns, func(rows []stored.Row) error {
		for _, row := range rows {
			if s.picks(row) {
				sheet.Add(row)
			}
		}
		return sheet.Err()
	})
	return errors.Join(err, sheet.Close())
}

// findTable returns the table with a name, if a folder's manifest lists it.
func findTable(folder, name string) (*outputs.Table, error) {
	manifest, err := outputs.ReadManifest(folder)
	if err != nil {
		return nil, err
	}
	var written []string
	for _, t := range outputs.Tables() {
		if slices.ContainsFunc(manifest.Outputs, func(f outputs.File) bool { return f.Path == t.File() }) {
			if t.Name == name {
				return t, nil
			}
			written = append(written, t.Name)
		}
	}
	return nil, fmt.Errorf("%w: %s has no table %q; it has %s", ErrRequest, folder, name, strings.Join(written, ", "))
}

// A filter holds the values that a column may have.
type filter struct {
	column string
	values []string
}

func (s Selection) filters() [4]filter {
	return [4]filter{{"source", s.Sources}, {"population", s.Populations}, {"subgroup", s.Subgroups}, {"sex", s.Sexes}}
}

// picks reports whether a row is selected.
func (s Selection) picks(row stored.Row) bool {
	for _, f := range s.filters() {
		matches := func(value string) bool { return strings.EqualFold(value, row.Text(f.column)) }
		if f.values != nil && !slices.ContainsFunc(f.values, matches) {
			return false
		}
	}
	return (s.From == 0 || row.Number("year") >= float64(s.From)) && (s.To == 0 || row.Number("year") <= float64(s.To))
}

// count returns the number of selected rows. It is an error to select by a column or a value that the
// table lacks, as that is likely a slip.
func (s Selection) count(table *stored.Table, name string) (picked int, err error) {
	var columns []string
	filters := s.filters()
	used := slices.DeleteFunc(filters[:], func(f filter) bool { return f.values == nil })
	for _, f := range used {
		columns = append(columns, f.column)
	}
	if s.From != 0 || s.To != 0 {
		columns = append(columns, "year")
	}
	if i := slices.IndexFunc(columns, func(column string) bool { return !table.Has(column) }); i >= 0 {
		return 0, fmt.Errorf("%w: %s has no column %s to select by", ErrRequest, name, columns[i])
	}
	met := map[[2]string]bool{} // by column and value
	err = table.Each(nil, columns, func(rows []stored.Row) error {
		for i, row := range rows {
			if s.picks(row) {
				picked++
			}
			for _, f := range used {
				if value := row.Text(f.column); i == 0 || value != rows[i-1].Text(f.column) {
					met[[2]string{f.column, strings.ToLower(value)}] = true
				}
			}
		}
		return nil
	})
	for _, f := range used {
		for _, value := range f.values {
			if err == nil && !met[[2]string{f.column, strings.ToLower(value)}] {
				err = fmt.Errorf("%w: %s has no %s %q; the table populations lists the codes",
					ErrRequest, name, f.column, value)
			}
		}
	}
	if err == nil && picked == 0 && columns != nil {
		err = fmt.Errorf("%w: no row of %s has all that was chosen; check the years", ErrRequest, name)
	}
	return picked, err
}
