// Package revisions says what differs between two output folders of any released format: which life
// tables were added, removed or revised, and whether the input, the settings or the program differs.
package revisions

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"lifespan/outputs"
)

// An Output is a folder of finished tables, with the manifest that lists them.
type Output struct {
	Folder   string
	Manifest *outputs.Manifest
}

// A Status says what became of a life table.
type Status string

// The statuses.
const (
	Revised Status = "revised"
	Removed Status = "removed"
	Added   Status = "added"
)

// A Key names a life table, or one year of a forecast.
type Key struct {
	Source, Population, Subgroup, Sex string
	Year                              int
}

func (k Key) compare(other Key) int {
	return cmp.Or(cmp.Compare(k.Source, other.Source), cmp.Compare(k.Population, other.Population),
		cmp.Compare(k.Subgroup, other.Subgroup), cmp.Compare(k.Sex, other.Sex), k.Year-other.Year)
}

// A Change is one measure in both outputs. NaN stands for no value.
type Change struct {
	Measure  string
	Old, New float64
}

// A Revision is a life table that is not the same in both outputs.
type Revision struct {
	Key
	Status Status
	// Size is the largest change in ex, aid, sd or edagger, in years, and in a forecast also in
	// births per woman. It is infinite if one of them came or went, and 0 unless Status is Revised.
	Size float64
	// Changes has the one that gives Size first. A table that was added or removed has only its ex.
	Changes []Change
}

// A Diff is all that differs between two outputs.
type Diff struct {
	// Tables has the revised life tables, the largest change first, then the removed and the added
	// ones. Forecasts is the same for the years of forecasts.
	Tables, Forecasts []Revision
	// Unknown says that the life tables could not be compared, as an output has none of their numbers.
	Unknown bool
	// Inputs and Settings have a sentence for each difference.
	Inputs, Settings       []string
	OldProgram, NewProgram string
	// Files names the Parquet files that differ.
	Files []string
}

// Compare returns what differs from an old output to a new one. If a table cannot be read, the
// Diff still has all that the manifests tell.
func Compare(old, now Output) (d *Diff, err error) {
	before, after := old.Manifest, now.Manifest
	d = &Diff{
		Inputs: changedInputs(before.Inputs, after.Inputs), Settings: changedSettings(before, after),
		OldProgram: before.ProgramVersion, NewProgram: after.ProgramVersion,
		Files: changedFiles(before.Outputs, after.Outputs),
	}
	inBoth := func(t *outputs.Table) bool { return hashOf(before.Outputs, t) != "" && hashOf(after.Outputs, t) != "" }
	table := outputs.Measures
	if !inBoth(table) && inBoth(outputs.LifeTables) {
		table = outputs.LifeTables
	}
	// An output without life tables, as of births alone, has no such file although the settings ask for it.
	d.Unknown = !inBoth(table) && (leftOut(before, table) || leftOut(after, table))
	if !d.Unknown {
		d.Tables, err = revised(old, now, table)
	}
	if err == nil && inBoth(outputs.ForecastMeasures) {
		d.Forecasts, err = revised(old, now, outputs.ForecastMeasures)
	}
	d.Unknown = d.Unknown || err != nil
	return d, err
}

// leftOut reports whether a table is missing because the settings did not ask for it.
func leftOut(m *outputs.Manifest, t *outputs.Table) bool {
	settings := map[string]string{}
	flatten(settings, "", m.Settings)
	name := `"` + t.Name + `"`
	chosen := cmp.Or(settings["output.tables"], `"all"`) != `"all"`
	return hashOf(m.Outputs, t) == "" && (chosen || strings.Contains(settings["output.skip"], name))
}

// revised compares one table of two outputs.
func revised(old, now Output, t *outputs.Table) (list []Revision, err error) {
	if hashOf(old.Manifest.Outputs, t) == hashOf(now.Manifest.Outputs, t) {
		return nil, nil
	}
	before, err := readNumbers(old, t)
	if err != nil {
		return nil, err
	}
	after, err := readNumbers(now, t)
	if err != nil {
		return nil, err
	}
	for key := range before.rows {
		if _, kept := after.rows[key]; !kept {
			name, value := before.headline(key)
			list = append(list, Revision{Key: key, Status: Removed, Changes: []Change{{name, value, math.NaN()}}})
		} else if r := revision(key, before, after); r.Changes != nil {
			list = append(list, r)
		}
	}
	for key := range after.rows {
		if _, known := before.rows[key]; !known {
			name, value := after.headline(key)
			list = append(list, Revision{Key: key, Status: Added, Changes: []Change{{name, math.NaN(), value}}})
		}
	}
	order := []Status{Revised, Removed, Added}
	slices.SortFunc(list, func(a, b Revision) int {
		byStatus := slices.Index(order, a.Status) - slices.Index(order, b.Status)
		return cmp.Or(byStatus, cmp.Compare(b.Size, a.Size), a.compare(b.Key))
	})
	return list, nil
}

// noise is the relative difference that rounding alone gives between two processors.
const noise = 1e-11

// isSized reports whether the size of a revision is judged by a measure. In a forecast, the variant follows the
// measure's name after a space.
func isSized(name string) bool {
	measure, _, _ := strings.Cut(name, " ")
	return slices.Contains([]string{"ex", "aid", "sd", "edagger", "tfr", "mab"}, measure)
}

// size is the absolute change for the measures that are sized, and -1 for the others.
func (c Change) size() float64 {
	switch {
	case !isSized(c.Measure):
		return -1
	case math.IsNaN(c.Old) || math.IsNaN(c.New):
		return math.Inf(1)
	}
	return math.Abs(c.New - c.Old)
}

// revision compares the measures that both outputs have.
func revision(key Key, before, after *numbers) Revision {
	r := Revision{Key: key, Status: Revised}
	for _, name := range after.names {
		if before.values[name] == nil {
			continue
		}
		c := Change{name, before.values[name][before.rows[key]], after.values[name][after.rows[key]]}
		if math.IsNaN(c.Old) != math.IsNaN(c.New) || math.Abs(c.New-c.Old) > noise*math.Abs(c.Old) {
			r.Changes = append(r.Changes, c)
			r.Size = max(r.Size, c.size())
		}
	}
	slices.SortStableFunc(r.Changes, func(a, b Change) int { return cmp.Compare(b.size(), a.size()) })
	return r
}

// Beyond counts the life tables that were revised by more than some years.
func (d *Diff) Beyond(years float64) (n int) {
	for i := range d.Tables {
		if d.Tables[i].Size > years {
			n++
		}
	}
	return n
}
