package ingest

import (
	"context"
	"io"
	"maps"
	"os"
	"slices"

	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// What became of a file.
const (
	Read    = "read"
	Ignored = "ignored"
	Refused = "refused"
)

// An Input is the record of one file.
type Input struct {
	Path        string
	Description string
	Status      string
	Reason      string // why it was ignored
	Revised     string // the producer's own date
	// Populations, FirstYear and LastYear are those of the tables taken from it.
	Populations         []string
	FirstYear, LastYear int
	Digest
	// Reading says in plain words where each key and quantity was taken from. Layout says so as a
	// description that gives the same tables; it is nil for a producer's file.
	Reading string
	Layout  *layout.Description
	// Account says what became of its rows and columns.
	Account parsed.Account
	// Template is a description to fill in, as TOML, for a table that was not understood.
	Template string
}

// Inputs returns the record of every file found. It follows the loading of all batches.
func (c *Catalog) Inputs() (inputs []Input) {
	for _, e := range c.entries {
		in := Input{
			Path: e.File.Name, Description: e.Description, Status: Read, Reason: e.ignored, Revised: e.Revised,
			Digest: e.digest, Reading: e.Reading, Layout: e.Described, Account: e.account, Template: e.template,
		}
		if e.failed {
			in.Status = Refused
		} else if e.ignored != "" {
			in.Status = Ignored
		}
		in.Populations = slices.Sorted(maps.Keys(e.covers))
		for _, years := range e.covers {
			if in.LastYear == 0 {
				in.FirstYear = years.first
			}
			in.FirstYear = min(in.FirstYear, years.first)
			in.LastYear = max(in.LastYear, years.last)
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// Size estimates the number of batches. It is 0 if a file holds an unknown number.
func (c *Catalog) Size() int {
	populations := map[id]bool{}
	for _, e := range c.entries {
		if e.isWanted() {
			if e.Population == "" {
				return 0
			}
			populations[id{e.Source, e.Population}] = true
		}
	}
	return len(populations)
}

// Archives returns the records of the zips, gzips and workbooks on disk, which it reads to hash them.
func (c *Catalog) Archives(ctx context.Context) (inputs []Input, err error) {
	for _, f := range c.set.Archives {
		in := Input{Path: f.Name, Description: "archive", Status: Read}
		in.Digest, err = digestOf(ctx, f.Open)
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, in)
	}
	return inputs, nil
}

// Describe returns the record of a file that a setting names.
func Describe(ctx context.Context, path, description string) (Input, error) {
	digest, err := digestOf(ctx, func() (io.ReadCloser, error) { return os.Open(path) })
	return Input{Path: path, Description: description, Status: Read, Digest: digest}, err
}
