package ingest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"lifespan/ingest/internal/ahead"
	"lifespan/ingest/internal/earlier"
	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

// A Digest identifies a file's content.
type Digest struct {
	Size   int64
	SHA256 string
}

// A digester hashes what is read through it, and stops when the run is cancelled.
type digester struct {
	ctx    context.Context
	source io.Reader
	hash   hash.Hash
	size   int64
}

func newDigester(ctx context.Context, source io.Reader) *digester {
	return &digester{ctx: ctx, source: source, hash: sha256.New()}
}

func (d *digester) Read(p []byte) (int, error) {
	if err := d.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := d.source.Read(p)
	d.hash.Write(p[:n])
	d.size += int64(n)
	return n, err
}

func (d *digester) digest() Digest { return Digest{d.size, hex.EncodeToString(d.hash.Sum(nil))} }

// read parses a file, passes the selected parts to emit, and records the outcome in the entry.
// It reports whether the file is sound.
func (c *Catalog) read(ctx context.Context, e *entry, stream bool, emit func([]format.Part) bool) (sound bool) {
	var problems []parsed.Problem
	var digest Digest
	var account parsed.Account
	unselected := 0
	covers := map[string][2]int{}
	fail := func(cause any) {
		problems = append(problems, parsed.Problem{Severity: parsed.Error, File: e.File.Name, Message: fmt.Sprint("cannot read it: ", cause)})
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
		e.whole = e.whole || !sound && ctx.Err() == nil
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
	return !slices.ContainsFunc(problems, func(p parsed.Problem) bool { return p.Severity == parsed.Error })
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

func (c *Catalog) newJob(stream bool, emit func([]format.Part) bool) format.Job {
	wanted := map[string]bool{}
	job := format.Job{
		Stream: stream, RatePer: c.options.RatePer, Projections: c.options.Projections, ScaleCauses: c.options.ScaleCauses, Emit: emit,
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
func (c *Catalog) selected(parts []format.Part, covers map[string][2]int) (kept []format.Part) {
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
		years := [2]int{p.Tables[0].Year, p.Tables[n-1].LastYear}
		if before, ok := covers[p.Population]; ok {
			years = [2]int{min(years[0], before[0]), max(years[1], before[1])}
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
	if c.read(ctx, e, false, gather) || ctx.Err() == nil && e.reconsider() && c.read(ctx, e, false, gather) {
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
	content, err := e.Open()
	if err != nil {
		return false // the reading has said why
	}
	defer content.Close()
	r, err := sheet.Open(content, e.File.Name, e.text)
	if err != nil {
		return false
	}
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
