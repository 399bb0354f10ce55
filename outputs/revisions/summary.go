package revisions

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/parsed"
)

// String names the life table.
func (k Key) String() string {
	name := k.Population
	if k.Subgroup != parsed.All {
		name += "/" + k.Subgroup
	}
	return fmt.Sprintf("%s %s %d (%s)", name, k.Sex, k.Year, k.Source)
}

// String gives the values with as many digits as tell them apart.
func (c Change) String() string {
	digits := 5
	text := func(value float64) string {
		if math.IsNaN(value) {
			return "none"
		}
		return strconv.FormatFloat(value, 'g', digits, 64)
	}
	const allDigits = 17 // enough to tell any two doubles apart
	for digits < allDigits && text(c.Old) == text(c.New) {
		digits++
	}
	return fmt.Sprintf("%s from %s to %s", c.Measure, text(c.Old), text(c.New))
}

// String names the table and its largest change.
func (r Revision) String() string {
	if r.Status != Revised {
		return r.Key.String()
	}
	return fmt.Sprintf("%s: %s", r.Key, r.Changes[0])
}

// Counts says how many life tables were revised, removed and added.
func (d *Diff) Counts() string {
	if d.Unknown {
		return "not compared, as that needs the table measures or life_tables in both outputs"
	}
	return counts(d.Tables)
}

func counts(list []Revision) string {
	n := map[Status]int{}
	for i := range list {
		n[list[i].Status]++
	}
	return fmt.Sprintf("%d revised, %d removed, %d added", n[Revised], n[Removed], n[Added])
}

// Causes says whether the input, the settings and the program are the same.
func (d *Diff) Causes() string {
	verdict := map[bool]string{true: "same", false: "different"}
	program := "same"
	if d.OldProgram != d.NewProgram {
		program = fmt.Sprintf("different (%s, was %s)", d.NewProgram, d.OldProgram)
	}
	return fmt.Sprintf("input: %s; settings: %s; program: %s",
		verdict[d.Inputs == nil], verdict[d.Settings == nil], program)
}

// Summary says in a few sentences what moved and why. It is empty if nothing differs.
func (d *Diff) Summary() (lines []string) {
	if d.Files == nil && d.Inputs == nil && d.Settings == nil && d.OldProgram == d.NewProgram {
		return nil
	}
	const most = 3
	lines = []string{"life tables since the previous output: " + d.Counts(), d.Causes()}
	for _, status := range []Status{Revised, Removed, Added} {
		var names []string
		for _, r := range d.Tables {
			if r.Status == status && len(names) < most {
				names = append(names, r.String())
			} else if r.Status == status {
				names = append(names, "and others")
				break
			}
		}
		if names != nil {
			lines = append(lines, fmt.Sprintf("%s: %s", status, strings.Join(names, "; ")))
		}
	}
	if d.Forecasts != nil {
		lines = append(lines, fmt.Sprintf("years of forecasts: %s; the first in order of size is %s",
			counts(d.Forecasts), d.Forecasts[0]))
	}
	if d.Tables == nil && d.Files != nil {
		lines = append(lines, "files that differ: "+strings.Join(d.Files, ", "))
	}
	return slices.Concat(lines, d.Settings, d.Inputs)
}
