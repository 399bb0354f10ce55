package ingest_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fixture(name string) string { return string(must(os.ReadFile("../testdata/" + name))) }

// files holds contents by path.
type files map[string]string

func (f files) write(t testing.TB) string {
	dir := t.TempDir()
	for name, content := range f {
		path := filepath.Join(dir, name)
		must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)))
	}
	return dir
}

func (f files) zipped() string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, content := range f {
		must(must(w.Create(name)).Write([]byte(content)))
	}
	must(0, w.Close())
	return b.String()
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, 2))
	must(w.Write([]byte(content)))
	must(0, w.Close())
	return b.String()
}

// A reading is all that came of some input.
type reading struct {
	series   []parsed.Series
	problems []parsed.Problem
	inputs   []ingest.Input
	passes   int // the calls of Batches that it took
	// countries holds each population's ISO code.
	countries map[string]string
}

func readPaths(t testing.TB, o ingest.Options, paths ...string) (r reading) {
	catalog := must(ingest.Survey(t.Context(), paths, o))
	defer catalog.Close()
	for err := ingest.ErrAgain; errors.Is(err, ingest.ErrAgain); {
		r = reading{passes: r.passes + 1, countries: map[string]string{}}
		err = catalog.Batches(t.Context(), func(b *ingest.Batch) error {
			p, problems := b.Load(t.Context())
			r.countries[p.Code] = p.ISO3
			r.series, r.problems = append(r.series, p.Series...), append(r.problems, problems...)
			return nil
		})
	}
	r.problems, r.inputs = append(r.problems, catalog.Problems()...), catalog.Inputs()
	return r
}

func (f files) read(t testing.TB, o ingest.Options) reading { return readPaths(t, o, f.write(t)) }

// numbers returns what was read, without where it stood.
func (r reading) numbers() string {
	var b strings.Builder
	for _, s := range r.series {
		for _, tables := range [][]parsed.Table{s.Tables, s.Deaths, s.Exposures, s.Births, s.Mothers} {
			for _, t := range tables {
				fmt.Fprintln(&b, s.Key, t.Year, t.LastYear, t.Age, t.Values, t.Causes)
			}
		}
	}
	return b.String()
}

func (r reading) messages(severity parsed.Severity) string {
	var b strings.Builder
	for _, p := range r.problems {
		if p.Severity == severity {
			fmt.Fprintln(&b, p.Error())
		}
	}
	return b.String()
}

// complaints returns the errors and the warnings.
func (r reading) complaints() string { return r.messages(parsed.Error) + r.messages(parsed.Warning) }

// wantSame checks that nothing was refused, and that the numbers are those of a clean reading.
func (r reading) wantSame(t *testing.T, clean reading) {
	t.Helper()
	if errs := r.messages(parsed.Error); errs != "" {
		t.Fatalf("refused: %.600s", errs)
	}
	got, want := r.numbers(), clean.numbers()
	if got != want || want == "" {
		t.Errorf("read\n%.500s\nwant\n%.500s", got, want)
	}
}

// want checks that each of the parts is in some problem of a severity.
func (r reading) want(t *testing.T, severity parsed.Severity, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(r.messages(severity), part) {
			t.Errorf("no %s has %q; the problems are %v", severity, part, r.problems)
		}
	}
}

// editLine changes line n, counted from 1.
func editLine(text string, n int, edit func(string) string) string {
	lines := strings.SplitAfter(text, "\n")
	lines[n-1] = edit(lines[n-1])
	return strings.Join(lines, "")
}

func replace(old, with string) func(string) string {
	return func(text string) string { return strings.ReplaceAll(text, old, with) }
}

func dropLine(string) string { return "" }

func firstLines(text string, n int) string {
	return strings.Join(strings.SplitAfter(text, "\n")[:n], "")
}

// pooled returns the fixture's tables for several populations, in the layout of today's downloads.
func pooled(sex string, populations ...string) string {
	lines := strings.SplitAfter(fixture("hmd/TST.fltper_1x1.txt"), "\n")
	text := "Life tables (period 1x1), " + sex + " \tLast modified: 25 Sep 2025\n\nPopName" + lines[2]
	for _, p := range populations {
		text += p + strings.Join(lines[3:len(lines)-1], p)
	}
	return text
}

func unzipped(content string) files {
	members := files{}
	archive := must(zip.NewReader(strings.NewReader(content), int64(len(content))))
	for _, member := range archive.File {
		members[member.Name] = string(must(fs.ReadFile(archive, member.Name)))
	}
	return members
}
