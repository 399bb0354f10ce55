package earlier

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/columnar"
	"lifespan/ingest/parsed"
)

// The columns of the table counts, after those of the key.
const (
	ageColumn = numKeyColumns + iota
	causeColumn
	deathsColumn
	exposureColumn
	widthColumn
	shareColumn
	weightColumn
)

var countNames = afterKey("age", "cause", "deaths", "exposure", "width", "share", "weight")

// numberAt returns a cell, or NaN if it is null.
func numberAt(column columnar.Column, row int) float64 {
	if column[row].IsNull() {
		return math.NaN()
	}
	return column[row].Double()
}

// addCounts keeps the rows of the table counts. At each age those of the causes come first, in the
// order of their names, and the row of all causes ends the age.
func (r *reading) addCounts(columns []columnar.Column) bool {
	var t *parsed.Table
	causes := 0 // met at this age
	for row, age := range columns[ageColumn] {
		if startsTable(columns, row) {
			t = nil
			if key := keyAt(columns, row); r.job.Wants(key.Population) {
				t = &parsed.Table{}
				r.counts[key] = t
			}
		}
		if t == nil {
			continue
		}
		deaths := numberAt(columns[deathsColumn], row)
		if cause := columns[causeColumn][row]; !cause.IsNull() {
			if causes == len(t.Causes) {
				t.Causes = append(t.Causes, parsed.Cause{Name: cause.String()})
			}
			if math.IsNaN(deaths) {
				deaths = numberAt(columns[shareColumn], row)
			}
			t.Causes[causes].Values = append(t.Causes[causes].Values, deaths)
			causes++
			continue
		}
		causes = 0
		t.Age = append(t.Age, float64(age.Int32()))
		t.Values[parsed.Deaths] = append(t.Values[parsed.Deaths], deaths)
		t.Values[parsed.Exposure] = append(t.Values[parsed.Exposure], numberAt(columns[exposureColumn], row))
		t.Values[parsed.Weight] = append(t.Values[parsed.Weight], numberAt(columns[weightColumn], row))
		t.End = 0
		if width := columns[widthColumn][row]; !width.IsNull() {
			t.End = float64(age.Int32() + width.Int32())
		}
	}
	return true
}

// startsTable reports whether a row has another key than the row before it.
func startsTable(columns []columnar.Column, row int) bool {
	changes := func(c columnar.Column) bool { return !c.Repeats(row) }
	return row == 0 || slices.ContainsFunc(columns[:numKeyColumns], changes)
}

// withCounts gives a life table what the table counts knows of it. Deaths are on the ages of the
// original input, and come back as a table of their own. Without them the rows are on the life table's ages.
func (r *reading) withCounts(key tableKey, t *parsed.Table) (deaths *parsed.Table) {
	counts := r.counts[key]
	delete(r.counts, key)
	switch {
	case counts == nil:
	case !math.IsNaN(counts.Values[parsed.Deaths][0]):
		counts.Year, counts.LastYear, counts.File = t.Year, t.LastYear, t.File
		counts.Lines = make([]int32, len(counts.Age))
		return counts
	case slices.Equal(counts.Age, t.Age):
		t.Causes, t.Values[parsed.Weight] = counts.Causes, counts.Values[parsed.Weight]
		if exposure := counts.Values[parsed.Exposure]; !math.IsNaN(exposure[0]) {
			t.Values[parsed.Exposure] = exposure
		}
	}
	return nil
}

// madeWith returns the settings by which a folder's life tables were made. Those are the defaults if its
// manifest cannot be read, which only costs a table the finer points of its intervals.
func madeWith(folder string) *parsed.Earlier {
	var manifest struct {
		Settings struct {
			LifeTables map[string]any `json:"life_tables"`
		}
	}
	content, _ := os.ReadFile(filepath.Join(folder, "manifest.json"))
	_ = json.Unmarshal(content, &manifest)
	setting := func(name string) string { return strings.ToLower(fmt.Sprint(manifest.Settings.LifeTables[name])) }
	smooth, _ := strconv.ParseBool(setting("smooth"))
	return &parsed.Earlier{Observed: setting("old_ages") == "observed", Smooth: smooth}
}
