package ingest

import (
	"errors"
	"fmt"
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
	picks := func(d layout.Description) bool { return d.Picks(e.File.Name) }
	if i := slices.IndexFunc(c.options.Files, picks); i >= 0 {
		return &c.options.Files[i]
	}
	return nil
}

// describe says what a file is, by its first lines.
func (c *Catalog) describe(e *entry) (info format.Info, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			info = format.Info{}
			err = fmt.Errorf("cannot read it: a fault in this program (%v); please report it", failure)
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
	if !foundNoTable(err) || described != nil {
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

// foundNoTable reports whether an error says that a file is text, but that no table was found in it.
func foundNoTable(err error) bool {
	return errors.Is(err, sheet.ErrNoHeader) || errors.Is(err, infer.ErrNoTable)
}

// naming returns what the user and the workbook say about a file.
func (c *Catalog) naming(e *entry) format.Naming {
	o := &c.options
	naming := format.Naming{Population: o.Population, Sex: o.Sex, Year: o.Year, Values: o.Values, Sheets: e.Sheets}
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
	r, content, err := openText(e.File, e.text)
	if err != nil {
		return format.Info{}, err
	}
	defer content.Close()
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
	if info, ok, err := who.Recognize(r, c.causeGroups); ok {
		return info, err
	}
	for _, recognize := range formats {
		if info, ok, err := recognize(r, naming); ok {
			return info, err
		}
	}
	isSetting := r.Has("year", "omega") || r.Has("measure", "target") || r.Has("list", "codes")
	switch {
	case isSetting && !r.Has("age"):
		const why = "such a table is read only where a setting names it"
		return format.Info{Description: "a table of settings", Ignore: why}, nil
	case tidy.HasSexesBelow(r):
		return format.Info{}, sheet.ErrNoHeader
	}
	return tidy.Recognize(r, naming)
}

// recognize decides whether a file is read, ignored or refused.
func (c *Catalog) recognize(e *entry) {
	e.ignored = e.Skip
	if e.Skip != "" {
		return
	}
	info, err := c.describe(e)
	e.Info, e.ignored = info, info.Ignore
	if err != nil {
		c.reject(e, err)
	}
}
