package ingest

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/tidy"
	"lifespan/ingest/layout"
)

// conversion returns the remedy for a file of R's or Stata's, or "" for any other file.
func conversion(e *entry) string {
	name := strconv.Quote(e.Base())
	switch e.extension() {
	case ".rds":
		return fmt.Sprintf(`; convert it in R with write.csv(readRDS(%s), "table.csv", row.names = FALSE)`, name)
	case ".rdata", ".rda":
		return fmt.Sprintf(`; convert it in R with for (x in load(%s)) `+
			`write.csv(get(x), paste0(x, ".csv"), row.names = FALSE)`, name)
	case ".dta":
		return fmt.Sprintf(`; convert it in Stata with use %s, clear and then export delimited using "table.csv"`,
			name)
	}
	return ""
}

// diagnose looks again at a table that was not understood. It returns its likely header's line and
// what that lacks, and leaves the entry a description to fill in. Without a header it returns the error given.
func (c *Catalog) diagnose(e *entry, given error) (line int, err error) {
	o := e.text
	o.Guess = true
	r, content, err := openText(e.File, o)
	if err != nil {
		return 1, given
	}
	defer content.Close()
	// Describing the table gives the columns that it does find their standard names.
	_, lack := tidy.Describe(r, layout.Description{}, c.naming(e))
	if errors.Is(given, sheet.ErrNoHeader) && errors.Is(lack, infer.ErrNoTable) {
		given = lack
	}
	e.template = template(r, e.Base())
	return r.HeaderLine, fmt.Errorf("%w; the header seems to be %.200s", given, strings.Join(r.Header, ", "))
}

// template returns a description of a file as TOML, with placeholders for what its header does not tell.
func template(r *sheet.Reader, file string) string {
	years, ages := r.Across()
	lines := []string{"[[input.files]]", "path = " + strconv.Quote(file), fmt.Sprint("header = ", r.HeaderLine)}
	for _, key := range []struct {
		name, column, example string
		across                bool // its labels seem to be the headings
	}{
		{"population", "popname", "NAME", false},
		{"sex", "sex", "female", false},
		{"year", "year", "2020", years > 0},
		{"age", "age", "", ages >= sheet.MinAgesAcross},
	} {
		switch i := r.Column(key.column); {
		case i >= 0:
			lines = append(lines, fmt.Sprintf("%s = %s", key.name, strconv.Quote(r.Header[i])))
		case key.across:
			lines = append(lines, key.name+` = { from = "heading" }`)
		case key.example == "":
			lines = append(lines, key.name+` = "HEADING" # or { column = 1 }`)
		default:
			lines = append(lines, fmt.Sprintf(`%s = "HEADING" # or { value = %q }`, key.name, key.example))
		}
	}
	quantities := filter([]string{"deaths", "exposure", "mx", "qx", "lx"}, func(name string) bool {
		return r.Has(name)
	})
	for _, name := range quantities {
		lines = append(lines, fmt.Sprintf("%s = %s", name, strconv.Quote(r.Header[r.Column(name)])))
	}
	if len(quantities) == 0 {
		lines = append(lines,
			`mx = "HEADING" # or qx, lx, or deaths and exposure; "*" takes every column of a wide table`)
	}
	return strings.Join(lines, "\n")
}
