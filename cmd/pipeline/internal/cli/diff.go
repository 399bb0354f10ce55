package cli

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/outputs"
	"lifespan/outputs/revisions"
)

func (a *app) diffCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "List the life tables that differ between two output folders",
		Args:  cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, folders []string) error {
			write := map[string]func(io.Writer, *revisions.Diff) error{
				"table": writeDiffText, "csv": writeDiffCSV, "json": writeDiffJSON,
			}[format]
			if write == nil {
				return usagef("--format: expected table, csv or json, found %q", format)
			}
			var sides [2]revisions.Output
			for i, folder := range folders {
				manifest, err := outputs.ReadManifest(folder)
				if err != nil {
					return err
				}
				sides[i] = revisions.Output{Folder: folder, Manifest: manifest}
			}
			diff, err := revisions.Compare(sides[0], sides[1])
			if err != nil {
				return err
			}
			if format == "csv" { // CSV has no place for these remarks, so they go to the log.
				if diff.Unknown {
					a.log.warn("life tables: " + diff.Counts())
				}
				a.log.note(diff.Causes())
			}
			out := bufio.NewWriter(a.out)
			return errors.Join(write(out, diff), out.Flush())
		},
	}
	cmd.Flags().StringVar(&format, "format", "table", "`table, csv or json`")
	return cmd
}

// mostListed bounds each list of the text. CSV and JSON have everything.
const mostListed = 20

func writeDiffText(w io.Writer, d *revisions.Diff) error {
	lines := []string{"life tables: " + d.Counts(), d.Causes()}
	section := func(title string, items []string) {
		if items == nil {
			return
		}
		lines = append(lines, "", title)
		for _, item := range items[:min(len(items), mostListed)] {
			lines = append(lines, "  "+item)
		}
		if more := len(items) - mostListed; more > 0 {
			lines = append(lines, fmt.Sprintf("  and %d more; --format json lists them all", more))
		}
	}
	for i, list := range [][]revisions.Revision{d.Tables, d.Forecasts} {
		for _, status := range []revisions.Status{revisions.Revised, revisions.Removed, revisions.Added} {
			var items []string
			for _, r := range list {
				if r.Status == status {
					items = append(items, r.String())
				}
			}
			title := []string{"Life tables ", "Years of forecasts "}[i] + string(status)
			if status == revisions.Revised {
				title += ", the largest change first"
			}
			section(title, items)
		}
	}
	section("Settings", d.Settings)
	section("Input", d.Inputs)
	if d.Files != nil {
		section("Files that differ", []string{strings.Join(d.Files, ", ")})
	}
	for _, line := range lines {
		// The sentences are worded for a rerun, but here neither folder is the previous output.
		line = strings.Replace(line, " since the previous output", "", 1)
		if _, err := fmt.Fprintln(w, display.Line(line)); err != nil {
			return err
		}
	}
	return nil
}

func writeDiffCSV(w io.Writer, d *revisions.Diff) error {
	number := func(value float64) string {
		if math.IsNaN(value) {
			return ""
		}
		return fmt.Sprint(value)
	}
	out := csv.NewWriter(w)
	// The writer keeps its first error.
	_ = out.Write([]string{"source", "population", "subgroup", "sex", "year", "status", "measure", "old", "new"})
	for _, r := range d.Tables {
		for _, c := range r.Changes {
			_ = out.Write([]string{
				display.Cell(r.Source), display.Cell(r.Population), display.Cell(r.Subgroup), r.Sex,
				strconv.Itoa(r.Year), string(r.Status), c.Measure, number(c.Old), number(c.New),
			})
		}
	}
	out.Flush()
	return out.Error()
}

// A diffRow is a line of the CSV, as JSON.
type diffRow struct {
	Source     string           `json:"source"`
	Population string           `json:"population"`
	Subgroup   string           `json:"subgroup"`
	Sex        string           `json:"sex"`
	Year       int              `json:"year"`
	Status     revisions.Status `json:"status"`
	Measure    string           `json:"measure"`
	Old        *float64         `json:"old"`
	New        *float64         `json:"new"`
}

// diffRows returns a row for each measure that changed, with null for NaN.
func diffRows(list []revisions.Revision) []diffRow {
	number := func(value float64) *float64 {
		if math.IsNaN(value) {
			return nil
		}
		return &value
	}
	rows := []diffRow{}
	for _, r := range list {
		for _, c := range r.Changes {
			rows = append(rows, diffRow{
				Source: r.Source, Population: r.Population, Subgroup: r.Subgroup, Sex: r.Sex, Year: r.Year,
				Status: r.Status, Measure: c.Measure, Old: number(c.Old), New: number(c.New),
			})
		}
	}
	return rows
}

func writeDiffJSON(w io.Writer, d *revisions.Diff) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(map[string]any{
		"changes":         diffRows(d.Tables),
		"forecasts":       diffRows(d.Forecasts),
		"compared":        !d.Unknown,
		"input_differs":   d.Inputs != nil,
		"settings_differ": d.Settings != nil,
		"program_differs": d.OldProgram != d.NewProgram,
		"old_program":     d.OldProgram,
		"new_program":     d.NewProgram,
		// An empty list must be written as [], and a nil one would be null.
		"inputs":   append([]string{}, d.Inputs...),
		"settings": append([]string{}, d.Settings...),
		"files":    append([]string{}, d.Files...),
	})
}
