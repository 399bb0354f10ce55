package ingest

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/parsed"
)

// ErrAgain says that a file could not be streamed after all, as its rows are not grouped by
// population or it has an error. The batches so far are void. The next call of Batches reads
// that file whole before it hands out anything.
var ErrAgain = errors.New("a pooled file has to be read again")

// A Batch is one population of one source: what was parsed of it, and the files still to parse.
type Batch struct {
	id
	catalog *Catalog
	parts   []format.Part
	files   []*entry
	// lost are refused files that hold many populations, perhaps this one.
	lost []*entry
	// standIn is the same population in another source. It has the exposures for the years that this source
	// lacks, or the life tables that this source's causes are laid on.
	standIn *Batch
	// Only a merged population has the fields below.
	merge    *parsed.Merge
	members  []*Batch
	namesake *Batch // a population of the input that has the name of the merge
}

// Population returns the source and the code of the batch's population.
func (b *Batch) Population() (source, code string) { return b.source, b.population }

// An id names a population of a source.
type id struct{ source, population string }

func (a id) compare(b id) int {
	return cmp.Or(cmp.Compare(a.source, b.source), cmp.Compare(a.population, b.population))
}

// A gathering holds the populations that have not been handed out yet.
type gathering struct {
	catalog  *Catalog
	pending  map[id]*Batch
	standIns map[id]*Batch // by the population that needs them
	merged   map[id]*Batch
	lost     []*entry // as in Batch
	emit     func(*Batch) error
}

// batch returns the pending batch of a population, which it starts if there is none.
func (g *gathering) batch(source, population string) *Batch {
	key := id{source, population}
	if g.pending[key] == nil {
		g.pending[key] = &Batch{id: key, catalog: g.catalog}
	}
	return g.pending[key]
}

func (g *gathering) add(parts []format.Part) {
	for _, p := range parts {
		b := g.batch(p.Source, p.Population)
		b.parts = append(b.parts, p)
	}
}

// release hands out a population, and keeps its exposures or tables for any pending source that takes them.
func (g *gathering) release(key id) error {
	b := g.pending[key]
	delete(g.pending, key)
	b.lost = g.lost
	b.standIn = g.standIns[key]
	delete(g.standIns, key)
	for _, p := range parsed.Producers() {
		switch taker := (id{p.Source, key.population}); {
		case g.pending[taker] == nil:
		case g.catalog.borrowsTables(p.Source) && key.source == parsed.HMD:
			g.standIns[taker] = &Batch{id: b.id, catalog: b.catalog, parts: b.parts, files: b.files, lost: b.lost}
		case p.ExposuresFrom == key.source:
			g.standIns[taker] = b.exposures()
		}
	}
	g.keepForMerges(b)
	if g.catalog.isMember(key.population) && !g.catalog.isSelected(key.population) {
		return nil
	}
	return g.emit(b)
}

// exposures returns a batch of only the exposures in b.
func (b *Batch) exposures() *Batch {
	return &Batch{
		id: b.id, catalog: b.catalog,
		parts: filter(b.parts, func(p format.Part) bool { return p.Kind == format.Exposures }),
		files: filter(b.files, func(e *entry) bool { return e.Kind == format.Exposures }),
	}
}

// filter returns a new slice of the elements to keep.
func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(element T) bool { return !keep(element) })
}

// borrowsTables reports whether a source's causes are to be laid on the HMD's life tables.
func (c *Catalog) borrowsTables(source string) bool {
	return c.options.LendTables && parsed.ProducerOf(source).HasCauses
}

// releaseWhile hands out pending populations in the order of their keys. Those that borrow life tables come last.
func (g *gathering) releaseWhile(ready func(id) bool) error {
	keys := slices.SortedFunc(maps.Keys(g.pending), id.compare)
	for _, borrowers := range []bool{false, true} {
		for _, key := range keys {
			if g.catalog.borrowsTables(key.source) != borrowers {
				continue
			}
			if !ready(key) {
				break
			}
			if err := g.release(key); err != nil {
				return err
			}
		}
	}
	return nil
}

// Batches passes each population to emit, once all that the input has for it is known. They come
// in the order of source and code, except that pooled files keep their own order. Merged ones come last.
func (c *Catalog) Batches(ctx context.Context, emit func(*Batch) error) error {
	g := &gathering{
		catalog: c, emit: emit,
		pending: map[id]*Batch{}, standIns: map[id]*Batch{}, merged: map[id]*Batch{},
	}
	var whole, streamed []*entry
	for _, e := range c.entries {
		switch {
		case !e.isWanted():
		case e.Population != "":
			b := g.batch(e.Source, e.Population)
			b.files = append(b.files, e)
		case e.Pooled && !e.unstreamable && e.isReadable():
			streamed = append(streamed, e)
		default:
			whole = append(whole, e)
		}
	}
	if err := g.addWhole(ctx, whole); err != nil {
		return err
	}
	if len(streamed) > 0 {
		// The sources that sort before every stream are complete, and need not wait.
		first := slices.MinFunc(streamed, func(a, b *entry) int { return cmp.Compare(a.Source, b.Source) }).Source
		isComplete := func(key id) bool { return key.source < first && !c.borrowsTables(key.source) }
		if err := g.releaseWhile(isComplete); err != nil {
			return err
		}
		if err := g.stream(ctx, streamed); err != nil {
			return err
		}
	}
	if err := g.releaseWhile(func(id) bool { return true }); err != nil {
		return err
	}
	return g.releaseMerged()
}

// addWhole reads the files that hold several populations and cannot be streamed.
func (g *gathering) addWhole(ctx context.Context, entries []*entry) error {
	var mu sync.Mutex
	return g.catalog.each(ctx, entries, func(e *entry) {
		parts, sound := g.catalog.readWhole(ctx, e)
		mu.Lock()
		defer mu.Unlock()
		g.add(parts)
		if !sound {
			g.lost = append(g.lost, e)
		}
	})
}

// A stream is a pooled file being read, one population ahead of its use.
type stream struct {
	next   chan []format.Part // the parts of one population after another
	sound  bool               // set before next is closed
	passed map[id]bool        // the populations that have come out of next
}

// feed reads a file into the stream, and closes it.
func (s *stream) feed(ctx context.Context, c *Catalog, e *entry) {
	defer close(s.next)
	send := func(parts []format.Part) bool {
		select {
		case s.next <- parts:
			return true
		case <-ctx.Done():
			return false
		}
	}
	c.options.Meter(func() { s.sound = c.read(ctx, e, true, send) })
}

// stream reads pooled files in step. Each is read only as far as the population that is due,
// so little is held unless they list their populations in different orders.
func (g *gathering) stream(ctx context.Context, entries []*entry) error {
	ctx, cancel := context.WithCancel(ctx)
	var readers sync.WaitGroup
	defer readers.Wait()
	defer cancel()
	var live []*stream
	for _, e := range entries {
		s := &stream{next: make(chan []format.Part), passed: map[id]bool{}}
		live = append(live, s)
		readers.Go(func() { s.feed(ctx, g.catalog, e) })
	}
	// The first population that is due is released once every live stream has passed it.
	var due []id
	for len(live) > 0 || len(due) > 0 {
		behind := slices.IndexFunc(live, func(s *stream) bool { return len(due) == 0 || !s.passed[due[0]] })
		if behind < 0 {
			if err := g.release(due[0]); err != nil {
				return err
			}
			due = due[1:]
			continue
		}
		s := live[behind]
		parts, open := <-s.next
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case open:
			g.add(parts)
			key := id{parts[0].Source, parts[0].Population}
			s.passed[key] = true
			if !slices.Contains(due, key) {
				due = append(due, key)
			}
		case s.sound:
			live = slices.Delete(live, behind, behind+1)
		default:
			return ErrAgain
		}
	}
	return nil
}
