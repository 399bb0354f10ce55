package report

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"lifespan/outputs"
	"lifespan/outputs/internal/parquet"
)

// A store opens the tables of a folder, each once.
type store struct {
	folder string
	mu     sync.Mutex
	tables map[*outputs.Table]func() *parquet.Reader
	files  []*os.File
}

// open returns nil for a table that was not written.
func (s *store) open(t *outputs.Table) *parquet.Reader {
	s.mu.Lock()
	if s.tables == nil {
		s.tables = map[*outputs.Table]func() *parquet.Reader{}
	}
	if s.tables[t] == nil {
		file, err := os.Open(filepath.Join(s.folder, t.File()))
		s.files = append(s.files, file)
		s.tables[t] = sync.OnceValue(func() *parquet.Reader {
			if errors.Is(err, fs.ErrNotExist) {
				return nil
			}
			return must(parquet.NewReader(file, must(must(file, err).Stat()).Size()))
		})
	}
	reader := s.tables[t]
	s.mu.Unlock()
	return reader()
}

func (s *store) close() {
	for _, file := range s.files {
		_ = file.Close() // it was only read, or is nil
	}
}

// A where selects rows by the values of columns of text.
type where map[string]string

// A row gives access to the columns that were read.
type row struct {
	columns map[string]*parquet.Column
	i       int
}

func (r row) text(column string) string    { return r.columns[column].Text[r.i] }
func (r row) number(column string) float64 { return r.columns[column].Numbers[r.i] }

// group reads some columns of one row group. One that an earlier release did not write is null.
func (s *store) group(t *outputs.Table, group int, names ...string) []row {
	table := s.open(t)
	columns, written := map[string]*parquet.Column{}, table.Names()
	rows := make([]row, table.GroupRows(group))
	for _, name := range names {
		if columns[name] != nil {
			continue
		}
		c := &parquet.Column{}
		if i := slices.Index(written, name); i >= 0 {
			columns[name] = must(c, table.Read(c, group, i))
		} else {
			columns[name] = &parquet.Column{Text: make([]string, len(rows)), Numbers: slices.Repeat([]float64{math.NaN()}, len(rows))}
		}
	}
	for i := range rows {
		rows[i] = row{columns, i}
	}
	return rows
}

func indexOf(t *outputs.Table, name string) int {
	return slices.IndexFunc(t.Columns, func(c outputs.Column) bool { return c.Name == name })
}

// rows reads some columns of the rows that match, in the table's order.
func (s *store) rows(t *outputs.Table, match where, names ...string) (rows []row) {
	table := s.open(t)
	for group := 0; table != nil && group < table.Groups(); group++ {
		var mixed []string
		excluded := false
		for name, value := range match {
			least, most := table.Bounds(group, indexOf(t, name))
			excluded = excluded || value < least || value > most
			if least != most {
				mixed = append(mixed, name)
			}
		}
		if excluded {
			continue
		}
		read := s.group(t, group, slices.Concat(names, mixed)...)
		for _, name := range mixed {
			text, want := read[0].columns[name].Text, match[name]
			read = slices.DeleteFunc(read, func(r row) bool { return text[r.i] != want })
			if len(read) == 0 {
				break
			}
		}
		rows = append(rows, read...)
	}
	return rows
}

// series lists the series in a table.
func (s *store) series(t *outputs.Table, match where) (list []series) {
	if match != nil {
		for _, rows := range split(s.rows(t, match, seriesColumns...), seriesOf) {
			list = append(list, seriesOf(rows[0]))
		}
		return list
	}
	table := s.open(t)
	for group := 0; table != nil && group < table.Groups(); group++ {
		var least, most [4]string
		for i, name := range seriesColumns {
			least[i], most[i] = table.Bounds(group, indexOf(t, name))
		}
		if least == most { // the footer tells all
			list = append(list, series{least[0], least[1], least[2], least[3]})
			continue
		}
		for _, rows := range split(s.group(t, group, seriesColumns...), seriesOf) {
			list = append(list, seriesOf(rows[0]))
		}
	}
	return slices.Compact(list)
}

var seriesColumns = []string{"source", "population", "subgroup", "sex"}

func seriesOf(r row) series {
	return series{r.text("source"), r.text("population"), r.text("subgroup"), r.text("sex")}
}

// split cuts rows into the runs that have the same label, in order.
func split[L comparable](rows []row, label func(row) L) (runs [][]row) {
	for start, end := 0, 0; start < len(rows); start = end {
		for first := label(rows[start]); end < len(rows) && label(rows[end]) == first; {
			end++
		}
		runs = append(runs, rows[start:end])
	}
	return runs
}

func year(r row) float64 { return r.number("year") }

func filter(rows []row, keep func(row) bool) (kept []row) {
	for _, r := range rows {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// latest returns the rows of the last n years that sorted rows have.
func latest(rows []row, n float64) []row {
	if len(rows) == 0 {
		return nil
	}
	last := year(rows[len(rows)-1])
	return filter(rows, func(r row) bool { return year(r) > last-n })
}

func column(rows []row, name string) []float64 {
	values := make([]float64, len(rows))
	for i, r := range rows {
		values[i] = r.number(name)
	}
	return values
}
