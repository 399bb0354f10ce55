package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"lifespan/ingest/internal/ahead"
	"lifespan/ingest/internal/earlier"
	"lifespan/ingest/internal/files"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// read parses a file, passes the selected parts to emit, and records the outcome in the entry.
// It reports whether the file is sound.
func (c *Catalog) read(ctx context.Context, e *entry, stream bool, emit func([]format.Part) bool) (sound bool) {
	var problems []parsed.Problem
	var digest Digest
	var account parsed.Account
	unselected := 0
	covers := map[string]yearSpan{}
	fail := func(cause any) {
		message := fmt.Sprint("cannot read it: ", cause)
		problems = append(problems, parsed.Problem{Severity: parsed.Error, File: e.File.Name, Message: message})
	}
	defer func() {
		if failure := recover(); failure != nil {
			fail(fmt.Sprint("a fault in this program (", failure, "); please report it"))
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		e.problems = problems
		e.digest = digest
		e.account = account
		e.account.LeaveOut("tables of years or layouts that are not selected", unselected)
		e.covers = covers
		// What goes wrong in a stream may be only the order of its rows, which a whole reading settles.
		e.failed = !sound && !stream
		e.unstreamable = e.unstreamable || !sound && ctx.Err() == nil
	}()
	content, err := e.Open()
	if err != nil {
		fail(err)
		return false
	}
	defer content.Close()
	hashed := newDigester(ctx, content)
	job := c.newJob(stream, func(parts []format.Part) bool {
		unselected += countTables(parts)
		parts = c.selected(parts, covers)
		unselected -= countTables(parts)
		return len(parts) == 0 || emit(parts)
	})
	if e.Output != "" {
		problems, err = earlier.Read(e.Output, job)
		if err == nil {
			_, err = io.Copy(io.Discard, hashed)
		}
	} else {
		problems, account, err = readText(e, hashed, job)
	}
	if err != nil {
		fail(err)
	}
	digest = hashed.digest()
	return !slices.ContainsFunc(problems, isError)
}

// readText parses a table of text. Nothing is passed on once it has an error.
func readText(e *entry, source io.Reader, job format.Job) ([]parsed.Problem, parsed.Account, error) {
	content := &ahead.Reader{Source: source}
	defer content.Stop()
	r, err := sheet.Open(content, e.File.Name, e.text)
	if err != nil {
		return nil, parsed.Account{}, err
	}
	emit := job.Emit
	job.Emit = func(parts []format.Part) bool { return !r.Failed() && emit(parts) }
	stop := sync.OnceFunc(r.CutAhead())
	defer stop() // after a panic too
	e.Read(r, job)
	stop()
	if !r.Failed() {
		_, err = io.Copy(io.Discard, content) // a footer is part of what is hashed
	}
	return r.Problems(), r.Account, err
}

func countTables(parts []format.Part) (n int) {
	for _, p := range parts {
		n += len(p.Tables)
	}
	return n
}

// newJob passes the options on to one reading of a file.
func (c *Catalog) newJob(stream bool, emit func([]format.Part) bool) format.Job {
	wanted := map[string]bool{} // which spares the Catalog's lock for each table
	job := format.Job{
		Stream: stream, Emit: emit,
		RatePer: c.options.RatePer, Projections: c.options.Projections, ScaleCauses: c.options.ScaleCauses,
		Wants: func(population string) bool {
			if _, known := wanted[population]; !known {
				wanted[population] = c.wantsPopulation(population)
			}
			return wanted[population]
		},
		WantsName: func(name string) bool { return c.isSelected(name) && c.wantsPopulation(name) },
	}
	if width, _, ok := strings.Cut(c.options.Layout, "x"); ok {
		job.Ages, _ = strconv.Atoi(width)
	}
	return job
}

// selected drops the years and layouts that are not asked for, and notes the years of the rest. The
// sexes that are not asked for stay, for parsed.Population.Unselected.
func (c *Catalog) selected(parts []format.Part, covers map[string]yearSpan) (kept []format.Part) {
	for _, p := range parts {
		p.Tables = slices.DeleteFunc(p.Tables, func(t parsed.Table) bool { return !c.wantsYear(t.Year) })
		n := len(p.Tables)
		// A subgroup without tables stays, so that the others are not taken for the whole.
		empty := n == 0 && p.Subgroup == parsed.All
		if p.Kind != format.Names && (empty || !c.wantsLayout(p.Kind, p.Layout)) {
			continue
		}
		kept = append(kept, p)
		if n == 0 || !c.wantsSex(p.Sex) {
			continue
		}
		years := yearSpan{p.Tables[0].Year, p.Tables[n-1].LastYear}
		if before, ok := covers[p.Population]; ok {
			years = yearSpan{min(years.first, before.first), max(years.last, before.last)}
		}
		covers[p.Population] = years
	}
	return kept
}

// readWhole returns a file's parts, or none if it has an error.
func (c *Catalog) readWhole(ctx context.Context, e *entry) (parts []format.Part, sound bool) {
	if !e.isReadable() {
		return nil, false
	}
	gather := func(more []format.Part) bool { parts = append(parts, more...); return true }
	sound = c.read(ctx, e, false, gather)
	if !sound && ctx.Err() == nil && e.reconsider() {
		sound = c.read(ctx, e, false, gather)
	}
	if sound {
		for i := range parts {
			parts[i].Optional = e.optional
		}
		return parts, true
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ignoreIfOptional()
	return nil, false
}

// reconsider looks through a file that could not be read, and reports whether it has found another way to read it.
func (e *entry) reconsider() bool {
	if e.Again == nil {
		return false
	}
	r, content, err := openText(e.File, e.text)
	if err != nil {
		return false // the reading has said why
	}
	defer content.Close()
	info, err := e.Again(r)
	e.mu.Lock()
	defer e.mu.Unlock()
	if p := (parsed.Problem{}); errors.As(err, &p) {
		e.problems = []parsed.Problem{p}
	}
	if info != nil {
		e.Read, e.Again, e.Reading = info.Read, nil, info.Reading
	}
	return info != nil
}

func (e *entry) isReadable() bool { return e.Read != nil || e.Output != "" }

// openText opens a file and finds its header. Unless there is an error, the caller must close content.
func openText(f files.File, o sheet.Options) (r *sheet.Reader, content io.Closer, err error) {
	opened, err := f.Open()
	if err != nil {
		return nil, nil, err
	}
	r, err = sheet.Open(opened, f.Name, o)
	if err != nil {
		_ = opened.Close() // it was only read
		return nil, nil, err
	}
	return r, opened, nil
}
