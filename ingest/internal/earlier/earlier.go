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

// The columns that name a life table. They are the first of those read from each file but populations.
const (
	sourceColumn = iota
	populationColumn
	subgroupColumn
	sexColumn
	yearColumn
	numKeyColumns
)

// afterKey returns the names of the key's columns, and then some more.
func afterKey(names ...string) []string {
	return append([]string{"source", "population", "subgroup", "sex", "year"}, names...)
}

// A tableKey names one life table.
type tableKey struct {
	parsed.Key
	year int
}

func keyAt(columns []columnar.Column, row int) tableKey {
	text := func(c int) string { return string(columns[c][row].ByteArray()) }
	series := parsed.Key{
		Source: text(sourceColumn), Population: text(populationColumn),
		Subgroup: text(subgroupColumn), Sex: text(sexColumn),
	}
	return tableKey{series, int(columns[yearColumn][row].Int32())}
}

// eachGroup passes some columns of each row group that has a wanted population to use, until that reports false.
// The last optional of the names may be absent from the file, and their columns are then nil.
func (r *reading) eachGroup(name string, names []string, optional int, use func([]columnar.Column) bool) error {
	content, err := os.Open(filepath.Join(r.folder, name))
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
		if err != nil || !anyWanted(columns[0], r.job.Wants) {
			continue
		}
		columns, err = file.Columns(g, names...)
		absent := slices.IndexFunc(columns, func(c columnar.Column) bool { return c == nil })
		if absent >= 0 && absent < len(names)-optional {
			err = fmt.Errorf("%s lacks the column %s", name, names[absent])
		}
		if err == nil && !use(columns) {
			break
		}
	}
	return err
}

// anyWanted reports whether a column has a wanted population. It asks about each one, as asking counts it as met.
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
	folder string
	file   string // that of the life tables

	// These hold what the folder's other files say about the life tables.
	spans  map[tableKey]parsed.Table  // with only the last year and the flags
	about  map[parsed.Key]format.Part // by population, with only its name, producer and level
	counts map[tableKey]*parsed.Table
	pooled map[parsed.Key]bool // the populations whose subgroups make up their whole
	made   *parsed.Earlier

	// parts has three for each series of the current population: its life tables, its deaths and its exposures.
	parts []format.Part
}

// Read passes on the life tables of a folder, a population at a time.
func Read(folder string, job format.Job) (problems []parsed.Problem, err error) {
	r := &reading{
		job: job, folder: folder, file: filepath.Join(folder, files.OutputTable), made: madeWith(folder),
		spans: map[tableKey]parsed.Table{}, about: map[parsed.Key]format.Part{},
		counts: map[tableKey]*parsed.Table{}, pooled: map[parsed.Key]bool{},
	}
	err = r.eachGroup("measures.parquet", afterKey("last_year", "flags"), 1, r.addSpans)
	if errors.Is(err, fs.ErrNotExist) {
		const message = "without measures.parquet beside it, each table is taken to be of one year and to have no flags"
		problems = append(problems, parsed.Problem{Severity: parsed.Warning, File: r.file, Message: message})
	} else if err != nil {
		return nil, err
	}
	for _, table := range []struct {
		name     string
		columns  []string
		optional int
		use      func([]columnar.Column) bool
	}{
		{"populations.parquet", []string{"source", "population", "name", "producer", "level"}, 2, r.addPopulations},
		{"counts.parquet", countNames, 0, r.addCounts},
		{"between_within.parquet", afterKey(), 0, r.addPooled},
	} {
		err = r.eachGroup(table.name, table.columns, table.optional, table.use)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	err = r.eachGroup(files.OutputTable, afterKey("age", "qx", "ax"), 0, r.addRows)
	if err == nil && r.parts != nil {
		job.Emit(r.parts)
	}
	return problems, err
}

// addSpans keeps each table's last year and flags, from the table measures.
func (r *reading) addSpans(columns []columnar.Column) bool {
	lastYears, flags := columns[numKeyColumns], columns[numKeyColumns+1]
	for row, lastYear := range lastYears {
		t := parsed.Table{LastYear: int(lastYear.Int32())}
		if flags != nil && !flags[row].IsNull() {
			t.Flags = strings.Split(flags[row].String(), ",")
		}
		r.spans[keyAt(columns, row)] = t
	}
	return true
}

// addPopulations keeps each population's name, producer and level.
func (r *reading) addPopulations(columns []columnar.Column) bool {
	sources, codes, names, producers, levels := columns[0], columns[1], columns[2], columns[3], columns[4]
	for row, name := range names {
		about := format.Part{Name: name.String()}
		if producers != nil && levels != nil {
			about.Producer = producers[row].String()
			about.Level = parsed.Level(max(slices.Index(parsed.LevelNames(), levels[row].String()), 0))
		}
		r.about[parsed.Key{Source: sources[row].String(), Population: codes[row].String()}] = about
	}
	return true
}

// addPooled keeps the series of the table between_within, which has only those whose subgroups make up the whole.
func (r *reading) addPooled(columns []columnar.Column) bool {
	for row := range columns[0] {
		r.pooled[keyAt(columns, row).Key] = true
	}
	return true
}

// addRows cuts the rows of the life tables into tables, and reports whether to go on. The rows are in the order
// of their keys, and a table's ages rise.
func (r *reading) addRows(columns []columnar.Column) bool {
	year, values := columns[yearColumn], columns[numKeyColumns:]
	age, qx, ax := values[0], values[1], values[2]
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

// add puts a life table and its counts in their series' parts. If it starts a population, the one before is
// passed on first. It reports whether to go on.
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
	series := r.parts[len(r.parts)-len(kinds):]
	lifeTables, deaths, exposures := &series[0], &series[1], &series[2]
	if counts := r.withCounts(key, &t); counts != nil {
		deaths.Tables = append(deaths.Tables, *counts)
		exposures.Tables = append(exposures.Tables, *counts)
	}
	lifeTables.Tables = append(lifeTables.Tables, t)
	return true
}
