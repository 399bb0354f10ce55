package ingest

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/hmd"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// This file decides what becomes of the files that cannot be used: which stop the run, and which are ignored.

// otherSpreadsheets names the spreadsheets that are not read, by their extensions.
var otherSpreadsheets = map[string]string{
	".ods":  "an OpenDocument spreadsheet (.ods)",
	".xls":  "a workbook of Excel 97-2003 (.xls)",
	".xlsb": "a binary Excel workbook (.xlsb)",
	".xlsx": "a workbook that has a password, or that is of Excel 97-2003 (.xls)",
}

// databaseName matches the names of WHO's files of deaths, and of the HFD's births and exposures.
var databaseName = regexp.MustCompile(`(?i)^mort_?icd\d|(births|expos)RR\.`)

// hasExtension reports whether the file's name ends in one of the extensions, in any letter case.
func (e *entry) hasExtension(extensions ...string) bool {
	return slices.Contains(extensions, e.extension())
}

func (e *entry) extension() string { return strings.ToLower(path.Ext(e.Base())) }

// looksLikeTable reports whether the file is a sheet, or has the extension of a table.
func (e *entry) looksLikeTable() bool {
	return e.Book != "" || e.hasExtension(".csv", ".tsv", ".xls", ".xlsx", ".xlsb", ".ods")
}

// reject deals with a file that describe has failed on. It is refused if the user plainly meant it to be read,
// and otherwise ignored, with a warning if it looks like a table.
func (c *Catalog) reject(e *entry, err error) {
	e.Read = nil
	source, guessed := e.Source, e.Guessed
	described := c.description(e) != nil
	byName, hasHMDName := hmd.FromName(e.File.Name)
	hasHMDName = hasHMDName && (e.looksLikeTable() || e.hasExtension(".txt"))
	meant := e.Named || described || hasHMDName || databaseName.MatchString(e.Base())
	if hasHMDName && source == "" && e.Book == "" {
		// Knowing what it should have held keeps a coarser table from quietly taking its place.
		e.Info = byName
	}
	remedy, line := "", 1
	switch spreadsheet := otherSpreadsheets[e.extension()]; {
	case errors.Is(err, sheet.ErrBinary) && spreadsheet != "":
		err = fmt.Errorf("expected text, xlsx or Parquet, found %s", spreadsheet)
		remedy = fmt.Sprintf("; save it as xlsx or CSV, or convert it with soffice --headless --convert-to xlsx %q",
			e.Base())
	case conversion(e) != "":
		err, remedy = errors.New("expected a table of text, found a statistics program's own file"), conversion(e)
	case errors.Is(err, sheet.ErrHTML):
		meant = meant || e.looksLikeTable() || e.hasExtension(".txt", ".zip", ".gz")
		remedy = "; log in and download it again"
	case errors.Is(err, sheet.ErrEmpty):
		meant = meant || e.looksLikeTable() || e.hasExtension(".zip")
		remedy = "; download or save it again"
	case errors.Is(err, sheet.ErrBinary):
		meant = meant || e.hasExtension(".zip")
		remedy = "; save it as CSV or xlsx, or unpack it"
	case foundNoTable(err):
		remedy = "; see docs/inputs.md for the formats"
		if meant || e.looksLikeTable() {
			line, err = c.diagnose(e, err)
			remedy = "; pipeline check prints a description to fill in"
		}
		if described {
			remedy = "; give the header's line in the file's description"
		}
	case guessed: // Looking like a table is no sign that the user meant it.
	default:
		// A problem from before any format took the file is one of its text, such as a line that is too long.
		mayBeNoTable := errors.As(err, new(parsed.Problem)) && source == ""
		meant = meant || !mayBeNoTable || e.looksLikeTable()
	}
	p := parsed.Problem{Severity: parsed.Error, File: e.File.Name, Message: err.Error() + remedy}
	if remedy != "" {
		p.Line = line
	}
	// An error that is itself a problem takes the place of p, as it knows its line.
	if errors.As(err, &p) && source == parsed.CSV && !described {
		_, _ = c.diagnose(e, err) // for its template
	}
	if meant {
		e.failed, e.problems = true, []parsed.Problem{p}
		return
	}
	if e.looksLikeTable() {
		e.problems = asIgnored(p)
	}
	e.ignored = "not a table in a known format" + conversion(e)
	if e.Source != "" && guessed {
		e.ignored = "perhaps a table, which needs more to be read"
	}
}

// asIgnored returns the problems of a file that is ignored because of an error: that error, as a warning.
func asIgnored(p parsed.Problem) []parsed.Problem {
	p.Severity, p.Message = parsed.Warning, "ignored the file: "+p.Message
	return []parsed.Problem{p}
}

// ignoreOptionalFailures says which files are optional, and ignores those of them that already have an error.
func (c *Catalog) ignoreOptionalFailures() {
	hasKnownTable := map[string]bool{} // by workbook
	for _, e := range c.entries {
		if e.Book != "" && e.Source != "" && !e.Guessed {
			hasKnownTable[e.Book] = true
		}
	}
	for _, e := range c.entries {
		e.optional = e.Guessed && (!e.Named || hasKnownTable[e.Book])
		if e.Source != "" {
			e.ignoreIfOptional()
		}
	}
}

// ignoreSheetsWithoutTables ignores the sheets without a table in a workbook that has one elsewhere.
func (c *Catalog) ignoreSheetsWithoutTables() {
	hasTable := map[string]bool{} // by workbook
	for _, e := range c.entries {
		if e.Book != "" && e.Source != "" {
			hasTable[e.Book] = true
		}
	}
	for _, e := range c.entries {
		if hasTable[e.Book] && e.Source == "" && e.Skip == "" {
			e.ignored = "a sheet without a table in a known format"
			e.failed, e.problems, e.template = false, nil, ""
		}
	}
}

// ignoreIfOptional turns the errors of an optional file into a warning.
func (e *entry) ignoreIfOptional() {
	if i := slices.IndexFunc(e.problems, isError); e.optional && i >= 0 {
		e.failed, e.ignored, e.problems = false, "perhaps a table, but with an error", asIgnored(e.problems[i])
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

// checkDeathsHaveExposures refuses the user's tables of deaths if no file has exposures for them. It also warns
// of exposures that no table has a use for.
func (c *Catalog) checkDeathsHaveExposures() {
	hasUse := slices.ContainsFunc(c.entries, func(e *entry) bool {
		return e.Source == parsed.CSV && e.Kind != format.Exposures
	})
	for _, e := range c.entries {
		if e.Source == parsed.CSV && e.Read != nil && !hasUse {
			const message = "the file holds population by age, but no deaths; add a file of deaths"
			e.remark = parsed.Problem{Severity: parsed.Warning, File: e.File.Name, Message: message}
		}
		hasExposures := func(other *entry) bool { return other.Source == e.Source && other.Kind == format.Exposures }
		var p parsed.Problem
		if errors.As(e.Alone, &p) && !slices.ContainsFunc(c.entries, hasExposures) {
			e.Read, e.failed, e.problems = nil, true, []parsed.Problem{p}
			_, _ = c.diagnose(e, p) // for its template
			e.ignoreIfOptional()
		}
	}
}
