// Package hld reads the Human Life-Table Database. One file holds complete and abridged tables,
// often several for the same years, of whole countries and of their regions and social groups.
package hld

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// Recognize describes a file if it is one of the database's.
func Recognize(r *sheet.Reader, _ format.Naming) (format.Info, bool, error) {
	if !r.Has("population", "year1", "year2", "sex", "age", "ageint", "qx") {
		return format.Info{}, false, nil
	}
	return format.Info{Source: parsed.HMD, Description: producer, Read: read}, true, nil
}

// An edition tells apart the tables that a series has for the same years.
type edition struct {
	version, reference float64
	kind               string
}

const (
	producer = "Human Life-Table Database"
	// openInterval is the AgeInt of the open age group.
	openInterval = 99
)

// read gathers the tables of each edition apart, and then chooses among them.
func read(r *sheet.Reader, job format.Job) {
	r.Overlong = true // Some tables have decimal commas.
	group := format.Named(r, parsed.Mx, parsed.Qx, parsed.Lx, parsed.Dx, parsed.PersonYears, parsed.Ex)
	text := func(name string) string {
		if i := r.Column(name); i >= 0 {
			return r.Text(i)
		}
		return ""
	}
	editions := map[edition]*format.Builder{}
	for r.Next() {
		key := parsed.Key{Population: text("population"), Subgroup: subgroup(text), Sex: r.Sex(r.Column("sex"))}
		if key.Population == "" {
			r.Unexpected(r.Column("population"), "a country")
		}
		first, _ := r.Years(r.Column("year1"))
		_, last := r.Years(r.Column("year2"))
		age := r.Age(r.Column("age"))
		if !r.Sound() || !job.Wants(key.Population) {
			r.LeaveOut(format.NotSelected)
			continue
		}
		e := edition{number(text("version")), number(text("refid")), text("typelt")}
		if editions[e] == nil {
			editions[e] = format.NewBuilder(r, format.Info{Source: parsed.HMD}, group.Columns)
			editions[e].Independent, editions[e].Lenient = true, true
		}
		addRow(r, editions[e], editions[e].Draft(key, first, last), age, group)
	}
	job.Emit(choose(r, editions, job.Ages))
}

// number reads a version or a reference, which is 0 if it is no number.
func number(label string) float64 {
	n, _ := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
	if math.IsNaN(n) {
		return 0
	}
	return n
}

// addRow adds the current row to its table, or skips the table if the row is damaged.
func addRow(r *sheet.Reader, b *format.Builder, d *format.Draft, age sheet.Age, group format.Group) {
	width, _ := r.TryNumber(r.Column("ageint"))
	isWidth := width >= 1 && width <= openInterval && width == math.Floor(width)
	switch {
	case r.IsOverlong():
		b.Skip(d, r.Line, "its rows have too many cells, as they do with decimal commas")
	case age.Start < 0 || d.LastYear < d.Year || !isWidth:
		b.Skip(d, r.Line, "expected Year1 up to Year2, an age, and an AgeInt from 1 to %d", openInterval)
	default:
		var values format.Values
		for n, i := range group.Cells {
			values[group.Columns[n]] = b.Number(d, i, group.Columns[n])
		}
		age.Open = width == openInterval
		if !age.Open {
			age.End = age.Start + int(width) - 1
		}
		b.Add(d, age, &values)
	}
}

// subgroup names the part of a country that a row is about, by the database's own codes.
func subgroup(text func(string) string) string {
	var parts []string
	for _, name := range []string{"region", "residence", "ethnicity", "socdem"} {
		column := name
		if name == "ethnicity" {
			column = "subgroup" // This is the standard name of that heading.
		}
		code := strings.TrimSuffix(text(column), ".0")
		if strings.Trim(code, "0.") != "" && !strings.EqualFold(code, "NA") {
			parts = append(parts, name+" "+code)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), parsed.All)
}

// widthOf returns 1 for a complete table and 5 for an abridged one.
func widthOf(t parsed.Table) int {
	if n := len(t.Age); t.Age[n-1]-t.Age[0] == float64(n-1) {
		return 1
	}
	return 5
}

// choose makes one part for each series, of the tables with a width of ages, or of all if that is 0.
func choose(r *sheet.Reader, editions map[edition]*format.Builder, width int) (parts []format.Part) {
	hasOtherWidth := func(t parsed.Table) bool { return width != 0 && widthOf(t) != width }
	tables := map[parsed.Key][]parsed.Table{}
	for _, e := range slices.SortedFunc(maps.Keys(editions), latestFirst) {
		for _, part := range editions[e].Finish() {
			tables[part.Key] = append(tables[part.Key], slices.DeleteFunc(part.Tables, hasOtherWidth)...)
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(tables), parsed.Key.Compare) {
		parts = append(parts, withoutOverlaps(r, key, tables[key]))
	}
	return parts
}

func latestFirst(a, b edition) int {
	return cmp.Or(cmp.Compare(b.version, a.version), cmp.Compare(b.reference, a.reference), cmp.Compare(b.kind, a.kind))
}

// withoutOverlaps makes the part of one series from its tables, which come with the latest edition first. Where
// they overlap it takes the one with the fewest years, then a complete one, then the latest edition.
func withoutOverlaps(r *sheet.Reader, key parsed.Key, tables []parsed.Table) format.Part {
	slices.SortStableFunc(tables, func(a, b parsed.Table) int {
		return cmp.Or(a.LastYear-a.Year-(b.LastYear-b.Year), widthOf(a)-widthOf(b), a.Year-b.Year)
	})
	part := format.Part{Key: key, Producer: producer, Layout: format.Layout{Ages: 5}, File: r.File}
	for _, t := range tables {
		if i := slices.IndexFunc(part.Tables, t.Overlaps); i >= 0 {
			r.Report(t.Problem(parsed.Note, key, 0,
				"skipped this table, as the one from line %d covers some of its years", part.Tables[i].Lines[0]))
			r.LeaveOut("tables whose years another table covers")
			continue
		}
		part.Tables = append(part.Tables, t)
		part.Layout.Ages = min(part.Layout.Ages, widthOf(t))
	}
	slices.SortFunc(part.Tables, func(a, b parsed.Table) int { return a.Year - b.Year })
	return part
}
