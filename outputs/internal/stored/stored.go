// Package stored reads the tables of a finished folder, of any release. The report, the browser view, the
// comparison of two folders and the export all read through it.
package stored

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"lifespan/outputs"
	"lifespan/outputs/internal/parquet"
)

// A Folder opens each of its tables once, when it is first asked for. It serves many goroutines, and must be closed.
type Folder struct {
	path   string
	mu     sync.Mutex
	tables map[*outputs.Table]func() (*Table, error)
	files  []*os.File
}

// Open returns the folder at a path. It reads nothing yet.
func Open(path string) *Folder {
	return &Folder{path: path, tables: map[*outputs.Table]func() (*Table, error){}}
}

// Close closes the tables' files.
func (f *Folder) Close() {
	for _, file := range f.files {
		_ = file.Close() // it was only read
	}
}

// A Table is one table's file. One that was not written has no columns and no rows.
type Table struct {
	// Columns are those that the file has. An earlier release's lacks the ones that were added since.
	Columns []string
	path    string
	reader  *parquet.Reader
}

// Table opens one of [outputs.Tables].
func (f *Folder) Table(t *outputs.Table) (*Table, error) {
	f.mu.Lock()
	if f.tables[t] == nil {
		f.tables[t] = sync.OnceValues(func() (*Table, error) { return f.open(filepath.Join(f.path, t.File())) })
	}
	open := f.tables[t]
	f.mu.Unlock()
	return open()
}

func (f *Folder) open(path string) (*Table, error) {
	t := &Table{path: path}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return t, nil
	} else if err != nil {
		return nil, err
	}
	f.mu.Lock()
	f.files = append(f.files, file)
	f.mu.Unlock()
	info, err := file.Stat()
	if err == nil {
		t.reader, err = parquet.NewReader(file, info.Size())
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	t.Columns = t.reader.Names()
	return t, nil
}

// Len returns the number of rows.
func (t *Table) Len() int {
	if t.reader == nil {
		return 0
	}
	return int(t.reader.Rows())
}

// Has reports whether the file has a column.
func (t *Table) Has(column string) bool { return slices.Contains(t.Columns, column) }

// A Where selects the rows in which each of some columns of text has a value.
type Where map[string]string

// A Row gives access to the columns that were read with it.
type Row struct {
	columns map[string]*parquet.Column
	i       int
}

// Text returns a cell of text, which is empty for null.
func (r Row) Text(column string) string { return r.columns[column].Text[r.i] }

// Number returns any other cell. Null is NaN, and true is 1.
func (r Row) Number(column string) float64 { return r.columns[column].Numbers[r.i] }

// Rows returns some columns of the rows that match, in the table's order. A column that the file lacks is null.
func (t *Table) Rows(match Where, columns ...string) (rows []Row, err error) {
	err = t.Each(match, columns, func(some []Row) error {
		rows = append(rows, some...)
		return nil
	})
	return rows, err
}

// Each is like Rows, but passes the rows on one row group at a time, so that a large table is never held whole.
func (t *Table) Each(match Where, columns []string, use func([]Row) error) error {
	for group := 0; t.reader != nil && group < t.reader.Groups(); group++ {
		rows, err := t.matching(group, match)
		for _, name := range columns {
			if err == nil && len(rows) > 0 {
				err = t.read(rows[0].columns, group, name)
			}
		}
		if err == nil && len(rows) > 0 {
			err = use(rows)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// matching returns the rows of a row group that match. The footer settles most groups without reading them.
func (t *Table) matching(group int, match Where) ([]Row, error) {
	var mixed []string
	for name, value := range match {
		least, most := t.reader.Bounds(group, slices.Index(t.Columns, name))
		if value < least || value > most {
			return nil, nil
		}
		if least != most {
			mixed = append(mixed, name)
		}
	}
	columns := map[string]*parquet.Column{}
	rows := make([]Row, t.reader.GroupRows(group))
	for i := range rows {
		rows[i] = Row{columns, i}
	}
	for _, name := range mixed {
		if err := t.read(columns, group, name); err != nil {
			return nil, err
		}
		text, wanted := columns[name].Text, match[name]
		rows = slices.DeleteFunc(rows, func(r Row) bool { return text[r.i] != wanted })
	}
	return rows, nil
}

// read adds a column of a row group to those that were read, unless it is among them.
func (t *Table) read(columns map[string]*parquet.Column, group int, name string) error {
	if columns[name] != nil {
		return nil
	}
	i, rows := slices.Index(t.Columns, name), t.reader.GroupRows(group)
	if i < 0 {
		columns[name] = &parquet.Column{Text: make([]string, rows), Numbers: slices.Repeat([]float64{math.NaN()}, rows)}
		return nil
	}
	columns[name] = &parquet.Column{}
	if err := t.reader.Read(columns[name], group, i); err != nil {
		return fmt.Errorf("%s: %w", t.path, err)
	}
	return nil
}
