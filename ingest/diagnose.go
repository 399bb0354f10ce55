package ingest

import (
	"errors"
	"fmt"
	"path"
	"slices"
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
	switch strings.ToLower(path.Ext(e.Base())) {
	case ".rds":
		return fmt.Sprintf(`; convert it in R with write.csv(readRDS(%s), "table.csv", row.names = FALSE)`, name)
	case ".rdata", ".rda":
		return fmt.Sprintf(`; convert it in R with for (x in load(%s)) write.csv(get(x), paste0(x, ".csv"), row.names = FALSE)`, name)
	case ".dta":
		return fmt.Sprintf(`; convert it in Stata with use %s, clear and then export delimited using "table.csv"`, name)
	}
	return ""
}

// diagnose looks again at a table that was not understood. It returns its likely header's line and
// what that lacks, and leaves the entry a description to fill in. Without a header it returns the error given.
func (c *Catalog) diagnose(e *entry, given error) (line int, err error) {
	content, err := e.Open()
	if err != nil {
		return 1, given
	}
	defer content.Close()
	o := e.text
	o.Guess = true
	r, err := sheet.Open(content, e.File.Name, o)
	if err != nil {
		return 1, given
	}
	// Describing the table gives the columns that it does find their standard names.
	if _, lack := tidy.Describe(r, layout.Description{}, c.naming(e)); errors.Is(given, sheet.ErrNoHeader) && errors.Is(lack, infer.ErrNoTable) {
		given = lack
	}
	years, ages := r.Across()
	lines := []string{"[[input.files]]", "path = " + strconv.Quote(e.Base()), fmt.Sprint("header = ", r.HeaderLine)}
	for _, key := range []struct {
		name, example string
		across        bool
	}{{"population", "NAME", false}, {"sex", "female", false}, {"year", "2020", years > 0}, {"age", "", ages >= 5}} {
		switch i := r.Column(strings.Replace(key.name, "population", "popname", 1)); {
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
	quantities := slices.DeleteFunc([]string{"deaths", "exposure", "mx", "qx", "lx"}, func(name string) bool { return !r.Has(name) })
	for _, name := range quantities {
		lines = append(lines, fmt.Sprintf("%s = %s", name, strconv.Quote(r.Header[r.Column(name)])))
	}
	if len(quantities) == 0 {
		lines = append(lines, `mx = "HEADING" # or qx, lx, or deaths and exposure; "*" takes every column of a wide table`)
	}
	e.template = strings.Join(lines, "\n")
	return r.HeaderLine, fmt.Errorf("%w; the header seems to be %.200s", given, strings.Join(r.Header, ", "))
}
