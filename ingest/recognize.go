package ingest

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/gho"
	"lifespan/ingest/internal/hfd"
	"lifespan/ingest/internal/hld"
	"lifespan/ingest/internal/hmd"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/tidy"
	"lifespan/ingest/internal/who"
	"lifespan/ingest/parsed"
)

// formats are asked in turn whether a file is theirs; the least particular comes last.
var formats = []func(*sheet.Reader, format.Naming) (format.Info, bool, error){
	gho.Recognize, hld.Recognize, hfd.Recognize, hmd.Recognize, tidy.Recognize,
}

var errUnknownColumns = errors.New("expected the columns of a known format")

func (c *Catalog) describe(e *entry) (format.Info, error) {
	if e.Err != nil {
		return format.Info{}, e.Err
	}
	content, err := e.Open()
	if err != nil {
		return format.Info{}, err
	}
	defer content.Close()
	r, err := sheet.Open(content, e.File.Name, sheet.Options(c.options.Text))
	if err != nil {
		return format.Info{}, err
	}
	if info, ok, err := who.Recognize(r, c.groups); ok {
		return info, err
	}
	for _, recognize := range formats {
		if info, ok, err := recognize(r, format.Naming{Population: c.options.Population, Sex: c.options.Sex}); ok {
			return info, err
		}
	}
	if r.Has("year", "omega") || r.Has("measure", "target") || r.Has("list", "codes") {
		return format.Info{Description: "a table of settings", Ignore: "such a table is read only where a setting names it"}, nil
	}
	return format.Info{}, fmt.Errorf("%w, such as year, age and mx; found %.200s", errUnknownColumns, strings.Join(r.Header, ", "))
}

var databaseName = regexp.MustCompile(`(?i)^mort_?icd\d|(births|expos)RR\.`)

// recognize decides whether a file is read, ignored or refused. One that holds no table we
// know is refused if the user plainly meant it to be read, and otherwise ignored.
func (c *Catalog) recognize(e *entry) {
	e.ignored = e.Skip
	if e.Skip != "" {
		return
	}
	info, err := c.describe(e)
	e.Info, e.ignored = info, info.Ignore
	if err == nil {
		return
	}
	e.Read = nil
	extension := strings.ToLower(path.Ext(e.Base()))
	isTable := e.Book != "" || slices.Contains([]string{".csv", ".tsv", ".xls", ".xlsx"}, extension)
	byName, hmdName := hmd.FromName(e.File.Name)
	hmdName = hmdName && (isTable || extension == ".txt")
	meant := e.Named || hmdName || databaseName.MatchString(e.Base())
	if hmdName && info.Source == "" && e.Book == "" {
		// Knowing what it should have held keeps a coarser table from quietly taking its place.
		e.Info = byName
	}
	remedy := ""
	switch {
	case errors.Is(err, sheet.ErrHTML):
		meant = meant || isTable || slices.Contains([]string{".txt", ".zip", ".gz"}, extension)
		remedy = "; log in and download it again"
	case errors.Is(err, sheet.ErrEmpty):
		meant = meant || isTable || extension == ".zip"
		remedy = "; download or save it again"
	case errors.Is(err, sheet.ErrBinary):
		meant = meant || extension == ".zip"
		remedy = "; save it as CSV or xlsx, or unpack it"
	case errors.Is(err, sheet.ErrNoHeader), errors.Is(err, errUnknownColumns):
		remedy = "; see docs/inputs.md for the formats"
	default:
		var p parsed.Problem
		tooLong := errors.As(err, &p) && info.Source == ""
		meant = meant || !tooLong || isTable
	}
	p := parsed.Problem{Severity: parsed.Error, File: e.File.Name, Message: err.Error() + remedy}
	if remedy != "" {
		p.Line = 1
	}
	errors.As(err, &p)
	switch {
	case meant:
		e.failed = true
		e.problems = []parsed.Problem{p}
	case isTable:
		p.Severity = parsed.Warning
		p.Message = "ignored the file: " + p.Message
		e.problems = []parsed.Problem{p}
		fallthrough
	default:
		e.ignored = "not a table in a known format"
	}
}

// ignoreSheetsWithoutTables ignores the sheets without a table in a workbook that has one elsewhere.
func (c *Catalog) ignoreSheetsWithoutTables() {
	hasTable := map[string]bool{}
	for _, e := range c.entries {
		hasTable[e.Book] = hasTable[e.Book] || e.Source != ""
	}
	for _, e := range c.entries {
		if e.Book != "" && hasTable[e.Book] && e.Source == "" {
			e.ignored = "a sheet without a table in a known format"
			e.failed = false
			e.problems = nil
		}
	}
}
