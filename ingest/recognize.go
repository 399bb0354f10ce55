package ingest

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/hfd"
	"lifespan/ingest/internal/hld"
	"lifespan/ingest/internal/hmd"
	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/producers"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/tidy"
	"lifespan/ingest/internal/who"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// formats are asked in turn whether a file is theirs. One that is nobody's may be the user's own table.
var formats = []func(*sheet.Reader, format.Naming) (format.Info, bool, error){
	producers.Recognize, hld.Recognize, hfd.Recognize, hmd.Recognize,
}

// textOptions returns how to read a file's text.
func textOptions(f files.File, text Text) sheet.Options {
	if f.Typed {
		return sheet.Options{Encoding: "utf-8", Decimal: "."}
	}
	return sheet.Options{Encoding: text.Encoding, Decimal: text.Decimal, Workbook: f.Book != "", Merged: f.Merged}
}

// description returns the user's description of a file, or nil.
func (c *Catalog) description(e *entry) *layout.Description {
	if i := slices.IndexFunc(c.options.Files, func(d layout.Description) bool { return d.Picks(e.File.Name) }); i >= 0 {
		return &c.options.Files[i]
	}
	return nil
}

// describe says what a file is, by its first lines.
func (c *Catalog) describe(e *entry) (info format.Info, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			info, err = format.Info{}, fmt.Errorf("cannot read it: a fault in this program (%v); please report it", failure)
		}
	}()
	switch {
	case e.Err != nil:
		return format.Info{}, e.Err
	case e.Output != "":
		return format.Info{Source: parsed.CSV, Description: "life tables of an earlier run", Pooled: true}, nil
	}
	described := c.description(e)
	e.text = textOptions(e.File, c.options.Text)
	if described != nil {
		e.text = reshape.TextOptions(described, e.text)
	}
	info, err = c.describeText(e, described)
	if !errors.Is(err, sheet.ErrNoHeader) && !errors.Is(err, infer.ErrNoTable) || described != nil {
		return info, err
	}
	// The usual names have led to no header, or to the wrong one.
	byNames := e.text
	e.text.ByAges = true
	guessed, failure := c.describeText(e, nil)
	if errors.Is(failure, sheet.ErrNoHeader) {
		e.text = byNames
		return info, err
	}
	guessed.Guessed = true
	return guessed, failure
}

// naming returns what the user and the workbook say about a file.
func (c *Catalog) naming(e *entry) format.Naming {
	naming := format.Naming{Population: c.options.Population, Sex: c.options.Sex, Year: c.options.Year, Values: c.options.Values, Sheets: e.Sheets}
	if first, last, ok := sheet.ParseYears(naming.Year); ok && first == last {
		naming.Year = strconv.Itoa(first)
	}
	if e.Book != "" {
		naming.Sheet = strings.TrimPrefix(e.File.Name, e.Book+"/")
	}
	return naming
}

// describeText finds a file's header as e.text says, and recognizes the file by it.
func (c *Catalog) describeText(e *entry, described *layout.Description) (format.Info, error) {
	content, err := e.Open()
	if err != nil {
		return format.Info{}, err
	}
	defer content.Close()
	r, err := sheet.Open(content, e.File.Name, e.text)
	if err != nil {
		return format.Info{}, err
	}
	naming := c.naming(e)
	switch {
	case e.text.ByAges:
		return tidy.Recognize(r, naming)
	case described != nil:
		info, err := tidy.Described(r, *described, naming)
		if err != nil && described.Picks(e.Book) {
			info.Source = "" // the description may be for the workbook's other sheets
		}
		return info, err
	}
	if info, ok, err := who.Recognize(r, c.groups); ok {
		return info, err
	}
	for _, recognize := range formats {
		if info, ok, err := recognize(r, naming); ok {
			return info, err
		}
	}
	switch {
	case !r.Has("age") && (r.Has("year", "omega") || r.Has("measure", "target") || r.Has("list", "codes")):
		return format.Info{Description: "a table of settings", Ignore: "such a table is read only where a setting names it"}, nil
	case tidy.HasSexesBelow(r):
		return format.Info{}, sheet.ErrNoHeader
	}
	return tidy.Recognize(r, naming)
}

// otherSpreadsheets names the spreadsheets that are not read, by their extensions.
var otherSpreadsheets = map[string]string{
	".ods": "an OpenDocument spreadsheet (.ods)", ".xls": "a workbook of Excel 97-2003 (.xls)", ".xlsb": "a binary Excel workbook (.xlsb)",
	".xlsx": "a workbook that has a password, or that is of Excel 97-2003 (.xls)",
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
	isTable := e.Book != "" || slices.Contains([]string{".csv", ".tsv", ".xls", ".xlsx", ".xlsb", ".ods"}, extension)
	byName, hmdName := hmd.FromName(e.File.Name)
	hmdName = hmdName && (isTable || extension == ".txt")
	meant := e.Named || c.description(e) != nil || hmdName || databaseName.MatchString(e.Base())
	if hmdName && info.Source == "" && e.Book == "" {
		// Knowing what it should have held keeps a coarser table from quietly taking its place.
		e.Info = byName
	}
	remedy, line := "", 1
	switch {
	case errors.Is(err, sheet.ErrBinary) && otherSpreadsheets[extension] != "":
		err = fmt.Errorf("expected text, xlsx or Parquet, found %s", otherSpreadsheets[extension])
		remedy = fmt.Sprintf("; save it as xlsx or CSV, or convert it with soffice --headless --convert-to xlsx %q", e.Base())
	case conversion(e) != "":
		err, remedy = errors.New("expected a table of text, found a statistics program's own file"), conversion(e)
	case errors.Is(err, sheet.ErrHTML):
		meant = meant || isTable || slices.Contains([]string{".txt", ".zip", ".gz"}, extension)
		remedy = "; log in and download it again"
	case errors.Is(err, sheet.ErrEmpty):
		meant = meant || isTable || extension == ".zip"
		remedy = "; download or save it again"
	case errors.Is(err, sheet.ErrBinary):
		meant = meant || extension == ".zip"
		remedy = "; save it as CSV or xlsx, or unpack it"
	case errors.Is(err, sheet.ErrNoHeader), errors.Is(err, infer.ErrNoTable):
		remedy = "; see docs/inputs.md for the formats"
		if meant || isTable {
			line, err = c.diagnose(e, err)
			remedy = "; pipeline check prints a description to fill in"
		}
		if c.description(e) != nil {
			remedy = "; give the header's line in the file's description"
		}
	case info.Guessed: // it is meant only if it was named
	default:
		var p parsed.Problem
		tooLong := errors.As(err, &p) && info.Source == ""
		meant = meant || !tooLong || isTable
	}
	p := parsed.Problem{Severity: parsed.Error, File: e.File.Name, Message: err.Error() + remedy}
	if remedy != "" {
		p.Line = line
	}
	if errors.As(err, &p) && info.Source == parsed.CSV && c.description(e) == nil {
		_, _ = c.diagnose(e, err) // for its template
	}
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
		e.ignored = "not a table in a known format" + conversion(e)
		if e.Source != "" && info.Guessed {
			e.ignored = "perhaps a table, which needs more to be read"
		}
	}
}

// ignoreSheetsWithoutTables ignores the sheets without a table in a workbook that has one elsewhere. It also
// says which files are optional.
func (c *Catalog) ignoreSheetsWithoutTables() {
	hasTable, hasKnown := map[string]bool{}, map[string]bool{}
	for _, e := range c.entries {
		hasTable[e.Book] = hasTable[e.Book] || e.Source != ""
		hasKnown[e.Book] = hasKnown[e.Book] || e.Source != "" && !e.Guessed
	}
	for _, e := range c.entries {
		e.optional = e.Guessed && (!e.Named || e.Book != "" && hasKnown[e.Book])
		if e.Source != "" {
			e.ignoreIfOptional()
		}
		if e.Book != "" && hasTable[e.Book] && e.Source == "" && e.Skip == "" {
			e.ignored = "a sheet without a table in a known format"
			e.failed = false
			e.problems, e.template = nil, ""
		}
	}
}

// ignoreIfOptional turns the errors of an optional file into a warning.
func (e *entry) ignoreIfOptional() {
	i := slices.IndexFunc(e.problems, func(p parsed.Problem) bool { return p.Severity == parsed.Error })
	if e.optional && i >= 0 {
		p := e.problems[i]
		p.Severity, p.Message = parsed.Warning, "ignored the file: "+p.Message
		e.failed, e.ignored, e.problems = false, "perhaps a table, but with an error", []parsed.Problem{p}
	}
}

// ignoreOutputsAmongInput leaves an output folder's tables alone if the folder holds other input too.
// It was then named for that input.
func (c *Catalog) ignoreOutputsAmongInput() {
	for _, e := range c.entries {
		isBeside := func(other *entry) bool {
			inside, err := filepath.Rel(e.Output, other.File.Name)
			return other.Output == "" && other.Source != "" && !other.Named && err == nil && filepath.IsLocal(inside)
		}
		if e.Output != "" && !e.Named && slices.ContainsFunc(c.entries, isBeside) {
			e.ignored = files.OutputReason
		}
	}
}

// checkHalves refuses the user's tables of deaths if no file has exposures for them, and warns of exposures that are for nothing.
func (c *Catalog) checkHalves() {
	hasUse := slices.ContainsFunc(c.entries, func(e *entry) bool { return e.Source == parsed.CSV && e.Kind != format.Exposures })
	for _, e := range c.entries {
		if e.Source == parsed.CSV && e.Read != nil && !hasUse {
			e.remark = parsed.Problem{Severity: parsed.Warning, File: e.File.Name, Message: "the file holds population by age, but no deaths; add a file of deaths"}
		}
		var p parsed.Problem
		if errors.As(e.Alone, &p) && !slices.ContainsFunc(c.entries, func(o *entry) bool { return o.Source == e.Source && o.Kind == format.Exposures }) {
			e.Read, e.failed, e.problems = nil, true, []parsed.Problem{p}
			_, _ = c.diagnose(e, p) // for its template
			e.ignoreIfOptional()
		}
	}
}
