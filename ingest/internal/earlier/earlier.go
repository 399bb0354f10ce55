// Package earlier reads the life tables of an output folder, so that they can be compared without
// the downloads that they came from. They keep their sources, spans and flags and, if the folder has
// the table counts, their deaths, exposures and causes.
package earlier

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"lifespan/ingest/internal/columnar"
	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

var keyNames = []string{"source", "population", "subgroup", "sex", "year"}

// A tableKey names one life table.
type tableKey struct {
	parsed.Key
	year int
}

func keyAt(columns []columnar.Column, row int) tableKey {
	text := func(c int) string { return string(columns[c][row].ByteArray()) }
	return tableKey{parsed.Key{Source: text(0), Population: text(1), Subgroup: text(2), Sex: text(3)}, int(columns[4][row].Int32())}
}

// eachGroup passes on some columns of each row group that has a wanted population. The first needed
// of the names must be there.
func eachGroup(path string, wants func(string) bool, names []string, needed int, use func([]columnar.Column) bool) error {
	content, err := os.Open(path)
	if err != nil {
		return err
	}
	defer content.Close()
	size, err := content.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	file, err := columnar.Open(io.NewSectionReader(content, 0, size))
	for g := 0; err == nil && g < file.Groups(); g++ {
		var columns []columnar.Column
		columns, err = file.Columns(g, "population")
		if err != nil || !anyWanted(columns[0], wants) {
			continue
		}
		columns, err = file.Columns(g, names...)
		if i := slices.IndexFunc(columns, func(c columnar.Column) bool { return c == nil }); i >= 0 && i < needed {
			err = fmt.Errorf("%s lacks the column %s", filepath.Base(path), names[i])
		}
		if err == nil && !use(columns) {
			break
		}
	}
	return err
}

func anyWanted(populations columnar.Column, wants func(string) bool) (found bool) {
	last := ""
	for _, value := range populations {
		if string(value.ByteArray()) != last {
			last = string(value.ByteArray())
			found = wants(last) || found
		}
	}
	return found
}

// A reading gathers one population at a time.
type reading struct {
	job    format.Job
	file   string
	spans  map[tableKey]parsed.Table // with only the last year and the flags
	about  map[parsed.Key]format.Part
	counts map[tableKey]*parsed.Table
	// pooled holds the populations whose subgroups make up their whole.
	pooled map[parsed.Key]bool
	made   *parsed.Earlier
	// parts has three for each series: its life tables, its deaths and its exposures.
	parts []format.Part
}

// Read passes on the life tables of a folder, a population at a time.
func Read(folder string, job format.Job) (problems []parsed.Problem, err error) {
	r := &reading{job: job, file: filepath.Join(folder, files.OutputTable), spans: map[tableKey]parsed.Table{}, about: map[parsed.Key]format.Part{}}
	r.counts, r.pooled, r.made = map[tableKey]*parsed.Table{}, map[parsed.Key]bool{}, madeWith(folder)
	err = eachGroup(filepath.Join(folder, "measures.parquet"), job.Wants, append(slices.Clip(keyNames), "last_year", "flags"), 6, r.addSpans)
	if errors.Is(err, fs.ErrNotExist) {
		problems = append(problems, parsed.Problem{Severity: parsed.Warning, File: r.file, Message: "without measures.parquet beside it, each table is taken to be of one year and to have no flags"})
	} else if err != nil {
		return nil, err
	}
	for _, table := range []struct {
		name    string
		columns []string
		needed  int
		use     func([]columnar.Column) bool
	}{
		{"populations", []string{"source", "population", "name", "producer", "level"}, 3, r.addPopulations},
		{"counts", countNames, len(countNames), r.addCounts},
		{"between_within", keyNames, len(keyNames), r.addPooled},
	} {
		err = eachGroup(filepath.Join(folder, table.name+".parquet"), job.Wants, table.columns, table.needed, table.use)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	err = eachGroup(r.file, job.Wants, append(slices.Clip(keyNames), "age", "qx", "ax"), 8, r.addRows)
	if err == nil && r.parts != nil {
		job.Emit(r.parts)
	}
	return problems, err
}

func (r *reading) addSpans(columns []columnar.Column) bool {
	for row, lastYear := range columns[5] {
		t := parsed.Table{LastYear: int(lastYear.Int32())}
		if flags := columns[6]; flags != nil && !flags[row].IsNull() {
			t.Flags = strings.Split(flags[row].String(), ",")
		}
		r.spans[keyAt(columns, row)] = t
	}
	return true
}

func (r *reading) addPopulations(columns []columnar.Column) bool {
	for row, name := range columns[2] {
		about := format.Part{Name: name.String()}
		if producers, levels := columns[3], columns[4]; producers != nil && levels != nil {
			about.Producer = producers[row].String()
			about.Level = parsed.Level(max(slices.Index(parsed.LevelNames(), levels[row].String()), 0))
		}
		r.about[parsed.Key{Source: columns[0][row].String(), Population: columns[1][row].String()}] = about
	}
	return true
}

func (r *reading) addPooled(columns []columnar.Column) bool {
	for row := range columns[0] {
		r.pooled[keyAt(columns, row).Key] = true
	}
	return true
}

// addRows reports whether to go on. The rows are in the order of their keys, and a table's ages rise.
func (r *reading) addRows(columns []columnar.Column) bool {
	year, age, qx, ax := columns[4], columns[5], columns[6], columns[7]
	for first, end := 0, 0; first < len(age); first = end {
		end++
		for end < len(age) && age[end].Int32() > age[end-1].Int32() && year[end].Int32() == year[first].Int32() {
			end++
		}
		key := keyAt(columns, first)
		if !r.job.Wants(key.Population) {
			continue
		}
		t := r.spans[key]
		t.Year, t.LastYear, t.File = key.year, max(t.LastYear, key.year), r.file
		for row := first; row < end; row++ {
			t.Age = append(t.Age, float64(age[row].Int32()))
			t.Values[parsed.Qx] = append(t.Values[parsed.Qx], qx[row].Double())
			t.Values[parsed.Ax] = append(t.Values[parsed.Ax], ax[row].Double())
		}
		t.Lines = make([]int32, len(t.Age))
		t.Earlier = r.made
		if !r.add(key, t) {
			return false
		}
	}
	return true
}

func (r *reading) add(key tableKey, t parsed.Table) bool {
	population := parsed.Key{Source: key.Source, Population: key.Population}
	if len(r.parts) > 0 && (r.parts[0].Source != key.Source || r.parts[0].Population != key.Population) {
		done := r.parts
		r.parts = nil
		if !r.job.Emit(done) {
			return false
		}
	}
	kinds := []format.Kind{format.LifeTables, format.Deaths, format.Exposures}
	if len(r.parts) == 0 || r.parts[len(r.parts)-1].Key != key.Key {
		whole := key.Key
		whole.Subgroup = parsed.All
		for _, kind := range kinds {
			part := r.about[population]
			part.Key, part.File, part.Kind, part.Selective = key.Key, r.file, kind, !r.pooled[whole]
			r.parts = append(r.parts, part)
		}
	}
	parts := r.parts[len(r.parts)-len(kinds):]
	if counts := r.withCounts(key, &t); counts != nil {
		parts[1].Tables, parts[2].Tables = append(parts[1].Tables, *counts), append(parts[2].Tables, *counts)
	}
	parts[0].Tables = append(parts[0].Tables, t)
	return true
}
