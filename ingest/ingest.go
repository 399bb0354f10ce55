// Package ingest finds, decodes and parses the input.
//
// [Survey] looks at the start of every file and decides which are needed. [Catalog.Batches] then
// hands out one population after another, streaming the files that hold many, and [Batch.Load]
// parses the rest of a population's files, so that several can load at once.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/who"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Options say what to read. The zero value reads all period tables in their finest layout.
type Options struct {
	// Populations, Sexes and Years select; nil selects all.
	Populations, Sexes []string
	Years              func(year int) bool
	Cohort             bool
	Layout             string // such as "5x1"
	// Population, Sex and Year name them for a file that does not. Year may be a span, such as 2015-2019.
	Population, Sex, Year string
	// Values is mx, qx, lx, deaths or exposure, for a file that does not say what its numbers are.
	Values string
	// Files describe the layouts of files. The first that picks a file is used, whatever the file is.
	Files []layout.Description
	// Projections asks for a producer's projected years too.
	Projections bool
	Text        Text
	// RatePer is the number of person-years that the rates of the user's own tables are for; 0 means 1.
	RatePer float64
	// PreferCounts takes deaths and exposures in place of a database's life tables, where it has both.
	PreferCounts bool
	// AddTotal reads the files of women and of men even if Sexes leaves them out, as they are to give the total.
	AddTotal bool
	// LendTables gives each population of a source of causes the HMD's as its parsed.Population.Lender.
	LendTables bool
	// CauseGroups is the path of a table that replaces the built-in groups of WHO's causes.
	CauseGroups string
	// Forecast asks for what only forecasts need: deaths beside life tables, and births.
	Forecast bool
	// Counts asks for the deaths beside life tables, in their finest layout.
	Counts bool
	// Merges are the merged populations. Their members are read even if Populations leaves them out, but
	// are then handed out only inside the merged one.
	Merges []parsed.Merge
	// ScaleCauses scales the causes in the user's own tables to their stated total.
	ScaleCauses bool
	// Generated holds files by name that are read as if they were on disk.
	Generated map[string][]byte
	// SkipFolders are not searched where they lie inside an input folder.
	SkipFolders []string
	// Workers is the number of files read at once.
	Workers int
	// Meter, if set, wraps each stretch of reading that Batches does in the background.
	Meter func(work func())
}

func (o *Options) validate() error {
	if d := o.Text.Decimal; d != "" && d != "." && d != "," {
		return fmt.Errorf(`expected the decimal mark "." or ",", found %q`, d)
	}
	if !(o.RatePer >= 0) {
		return fmt.Errorf("expected a positive number that rates are per, found %g", o.RatePer)
	}
	for _, sex := range slices.Concat(o.Sexes, []string{cmp.Or(o.Sex, parsed.Total)}) {
		if !slices.Contains(parsed.Sexes(), sex) {
			return fmt.Errorf("expected the sex female, male or total, found %q", sex)
		}
	}
	if _, _, ok := sheet.ParseYears(o.Year); o.Year != "" && !ok {
		return fmt.Errorf("expected %s, found %q", sheet.YearWanted, o.Year)
	}
	if !slices.Contains([]string{"", "mx", "qx", "lx", "deaths", "exposure"}, o.Values) {
		return fmt.Errorf("expected the values mx, qx, lx, deaths or exposure, found %q", o.Values)
	}
	for _, d := range o.Files {
		if err := d.Validate(); err != nil {
			return fmt.Errorf("the description of %q: %w", d.Path, err)
		}
	}
	return nil
}

// Text settles what a text file leaves open.
type Text struct {
	Encoding string // of files without a byte-order mark; empty to detect
	Decimal  string // "." or ","; empty to detect
}

// A Catalog is the input's files, and what has become of each.
type Catalog struct {
	options     Options
	set         *files.Set
	entries     []*entry
	causeGroups *who.Groups

	mu   sync.Mutex
	seen map[string]bool // every population met, selected or not
}

// An entry is one file: what its start says about it, and what has become of it.
type entry struct {
	files.File
	format.Info
	text sheet.Options
	// remark is a warning about how the file stands to the others. Unlike problems, it outlasts a reading.
	remark   parsed.Problem
	template string // a description to fill in, if the file was not understood
	ignored  string // why it is not read
	// optional says that only inference took the file for a table, and that it lies in a folder or among
	// sheets that may hold anything. It must not stop a run.
	optional bool
	// unstreamable says that a pooled file could not be streamed, and is to be read whole.
	unstreamable bool

	// mu guards the outcome of a reading, as several batches may read one file.
	mu       sync.Mutex
	failed   bool
	problems []parsed.Problem
	digest   Digest
	account  parsed.Account
	covers   map[string]yearSpan // by population
}

// A yearSpan is the years from first to last.
type yearSpan struct{ first, last int }

// isWanted reports whether the file belongs to a known source, and is not ignored.
func (e *entry) isWanted() bool { return e.ignored == "" && e.Source != "" }

func isError(p parsed.Problem) bool { return p.Severity == parsed.Error }

// Survey finds the files under the paths, recognizes each by its start, and decides which are
// needed. What is wrong with a file does not stop it, but shows in Problems; the error is for bad
// options and a cancelled context. The Catalog must be closed.
func Survey(ctx context.Context, paths []string, o Options) (*Catalog, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	if o.Meter == nil {
		o.Meter = func(work func()) { work() }
	}
	o.Workers = max(o.Workers, 1)
	c := &Catalog{options: o, causeGroups: who.DefaultGroups(), seen: map[string]bool{}}
	if o.CauseGroups != "" {
		readGroups := func(r *sheet.Reader) { c.causeGroups = who.ReadGroups(r) }
		err := readTable(ctx, o.CauseGroups, o.Text, []string{"list", "group", "codes"}, readGroups)
		if err != nil {
			return nil, err
		}
	}
	c.set = files.Find(ctx, paths, o.SkipFolders)
	for _, f := range c.set.Files {
		c.entries = append(c.entries, &entry{File: f})
	}
	for _, name := range slices.Sorted(maps.Keys(o.Generated)) {
		c.entries = append(c.entries, &entry{File: files.InMemory(name, o.Generated[name])})
	}
	if err := c.each(ctx, c.entries, c.recognize); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	c.ignoreOptionalFailures()
	c.ignoreSheetsWithoutTables()
	c.ignoreOutputsAmongInput()
	c.checkDeathsHaveExposures()
	c.plan()
	return c, nil
}

// each calls work on every entry, on as many at once as there are workers.
func (c *Catalog) each(ctx context.Context, entries []*entry, work func(*entry)) error {
	var group errgroup.Group
	group.SetLimit(c.options.Workers)
	for _, e := range entries {
		group.Go(func() error {
			if ctx.Err() == nil {
				c.options.Meter(func() { work(e) })
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// Close releases the archives.
func (c *Catalog) Close() error { return c.set.Close() }

// Problems returns what is wrong with, or worth knowing about, the files read so far.
func (c *Catalog) Problems() (problems []parsed.Problem) {
	for _, e := range c.entries {
		if e.remark.Message != "" && e.ignored == "" {
			problems = append(problems, e.remark)
		}
		for _, p := range e.problems {
			selected := (p.Sex == "" || c.wantsSex(p.Sex)) && (p.Year == 0 || c.wantsYear(p.Year))
			if isError(p) || selected {
				problems = append(problems, p)
			}
		}
	}
	for _, d := range c.options.Files {
		if !slices.ContainsFunc(c.entries, func(e *entry) bool { return d.Picks(e.File.Name) }) {
			problems = append(problems, parsed.Problem{Severity: parsed.Warning, Message: fmt.Sprintf(
				"input.files describes %q, which picks no file of the input; "+
					"correct its path, or name the file as input", d.Path)})
		}
	}
	return problems
}

// Populations returns the codes of all populations met so far, selected or not.
func (c *Catalog) Populations() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Sorted(maps.Keys(c.seen))
}

// ParseSex returns the one of parsed.Sexes that a label means, such as F, men, both, or the codes 1
// for male and 2 for female. It reports false for any other label.
func ParseSex(label string) (sex string, ok bool) { return sheet.ParseSex(label) }
