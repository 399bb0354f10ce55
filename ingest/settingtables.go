package ingest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/sheet"
)

// readTable reads a small table that a setting names, and returns its errors.
func readTable(ctx context.Context, path string, text Text, columns []string, read func(*sheet.Reader)) error {
	set := files.Find(ctx, []string{path}, nil)
	defer set.Close()
	err := sheet.ErrEmpty
	for _, f := range set.Files { // more than one only in a workbook
		var r *sheet.Reader
		r, err = readIfHasColumns(f, text, columns, read)
		if err != nil {
			continue
		}
		for _, p := range filter(r.Problems(), isError) {
			err = errors.Join(err, p)
		}
		return err
	}
	return fmt.Errorf("%s: %w; it needs the columns %s", path, err, strings.Join(columns, ", "))
}

// readIfHasColumns calls read on a file that has all the columns. The Reader that it returns has the problems.
func readIfHasColumns(f files.File, text Text, columns []string, read func(*sheet.Reader)) (*sheet.Reader, error) {
	if f.Err != nil {
		return nil, f.Err
	}
	options := textOptions(f, text)
	options.Headings = columns
	r, content, err := openText(f, options)
	if err != nil {
		return nil, err
	}
	defer content.Close()
	for _, column := range columns {
		if !r.Has(sheet.StandardName(column)) {
			return nil, fmt.Errorf("found no column %s", column)
		}
	}
	read(r)
	return r, nil
}

// positive reads a cell of the current row that must hold a positive number.
func positive(r *sheet.Reader, column string) float64 {
	value := r.Number(r.Column(column))
	if !(value > 0) && r.Sound() {
		r.Unexpected(r.Column(column), "a positive number")
	}
	return value
}

// ReadOmega reads the maximal lifespan by year from a table with the columns year and omega.
func ReadOmega(ctx context.Context, path string, text Text) (map[int]float64, error) {
	omega := map[int]float64{}
	return omega, readTable(ctx, path, text, []string{"year", "omega"}, func(r *sheet.Reader) {
		for r.Next() {
			first, last := r.Years(r.Column("year"))
			value := positive(r, "omega")
			for year := first; year <= last && r.Sound(); year++ {
				if _, twice := omega[year]; twice {
					r.Errorf("expected each year once, found %d again; remove one of the rows", year)
				}
				omega[year] = value
			}
		}
	})
}

// A Target is a value that a forecast is to meet.
type Target struct {
	Population, Sex, Measure string
	Year                     int
	Value                    float64
	Line                     int
}

// ReadTargets reads a table with the columns population, sex, year, measure and target. Each
// measure must be one of those listed.
func ReadTargets(ctx context.Context, path string, text Text, measures []string) ([]Target, error) {
	var targets []Target
	lines := map[Target]int{} // of the targets so far, without their values
	columns := []string{"population", "sex", "year", "measure", "target"}
	err := readTable(ctx, path, text, columns, func(r *sheet.Reader) {
		for r.Next() {
			t := Target{
				Population: r.Text(r.Column("population")),
				Sex:        r.Sex(r.Column("sex")),
				Measure:    strings.ToLower(r.Text(r.Column("measure"))),
			}
			first, last := r.Years(r.Column("year"))
			t.Year = (first + last + 1) / 2 // a period's value belongs to its middle
			if t.Measure == "e0" {
				t.Measure = "ex"
			}
			if !slices.Contains(measures, t.Measure) {
				r.Unexpected(r.Column("measure"), "one of "+strings.Join(measures, ", "))
			}
			key := t
			key.Population = strings.ToLower(key.Population)
			if line, twice := lines[key]; twice {
				r.Errorf("expected one target for each measure and year, found another on line %d; remove one", line)
			}
			lines[key] = r.Line
			t.Value = positive(r, "target")
			t.Line = r.Line
			targets = append(targets, t)
		}
	})
	return targets, err
}

// A Member is one row of a table of merges.
type Member struct {
	// Key is population, subgroup or cause.
	Key string
	// From is the member's name in the input, and To that of its merge.
	From, To string
	Line     int
}

// ReadMembers reads a table with the columns key, from and to.
func ReadMembers(ctx context.Context, path string, text Text) ([]Member, error) {
	var members []Member
	err := readTable(ctx, path, text, []string{"key", "from", "to"}, func(r *sheet.Reader) {
		for r.Next() {
			m := Member{From: r.Text(r.Column("from")), To: r.Text(r.Column("to")), Line: r.Line}
			m.Key = strings.TrimSuffix(strings.ToLower(r.Text(r.Column("key"))), "s")
			switch {
			case !slices.Contains([]string{"population", "subgroup", "cause"}, m.Key):
				r.Unexpected(r.Column("key"), "population, subgroup or cause")
			case m.From == "" || m.To == "":
				r.Errorf("expected a name in both from and to, found an empty cell; fill it in, or remove the row")
			}
			members = append(members, m)
		}
	})
	return members, err
}
