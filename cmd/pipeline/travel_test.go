//go:build cgo

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"lifespan/outputs"
)

// These tests take the output and the program elsewhere: to other readers, folders and machines.

// TestASecondReaderOpensEveryTable reads with a library that shares no code with the writer or with DuckDB.
func TestASecondReaderOpensEveryTable(t *testing.T) {
	t.Parallel()
	out := demoOutput(t)
	d := open(t, out)
	creator := regexp.MustCompile(`^lifespan version \d+\.\d+\.\d+ \(build \w+\)$`)
	for _, table := range outputs.Tables() {
		content := read(filepath.Join(out, table.File()))
		file := must(parquet.OpenFile(strings.NewReader(content), int64(len(content))))
		if meta := file.Metadata(); meta.Version != 1 || !creator.MatchString(meta.CreatedBy) {
			t.Errorf("%s has version %d, created by %q", table.Name, meta.Version, meta.CreatedBy)
		}
		// For each column: how many values it has, and the sum of their sizes.
		counts, sums := make([]float64, len(table.Columns)), make([]float64, len(table.Columns))
		reader, rows := parquet.NewReader(file), make([]parquet.Row, 500)
		for n, err := 0, error(nil); !errors.Is(err, io.EOF); {
			n, err = reader.ReadRows(rows)
			if err != nil && !errors.Is(err, io.EOF) {
				t.Fatalf("%s: %v", table.Name, err)
			}
			for _, value := range slices.Concat(rows[:n]...) {
				if !value.IsNull() {
					counts[value.Column()]++
					sums[value.Column()] += sizeOf(value)
				}
			}
		}
		for i, c := range table.Columns {
			size := "abs(%s::DOUBLE)"
			if c.Type == outputs.Text {
				size = "strlen(%s)"
			}
			d.near(fmt.Sprintf(`SELECT count(%s), (coalesce(sum(%s), 0) + 1) / (%g + 1)
				FROM %s`, c.Name, fmt.Sprintf(size, c.Name), sums[i], table.Name), 1e-10, counts[i], 1)
		}
	}
	d.none(fmt.Sprintf("FROM parquet_metadata('%s/*.parquet') WHERE encodings LIKE '%%SPLIT%%'", out))
}

// sizeOf returns the length of a text, or the absolute value of a number.
func sizeOf(value parquet.Value) float64 {
	switch value.Kind() {
	case parquet.ByteArray:
		return float64(len(value.ByteArray()))
	case parquet.Double:
		return math.Abs(value.Double())
	default:
		return math.Abs(float64(value.Int32()))
	}
}

func TestSplitDoublesHoldTheSameNumbers(t *testing.T) {
	t.Parallel()
	plain, split := run(t, testdata("hmd")), run(t, testdata("hmd"), "--set", "output.encoding=split")
	d := open(t, plain)
	d.none(fmt.Sprintf("FROM life_tables EXCEPT FROM '%s/life_tables.parquet'", split))
	d.none(fmt.Sprintf(`FROM parquet_metadata('%s/life_tables.parquet')
		WHERE type = 'DOUBLE' AND encodings NOT LIKE '%%SPLIT%%'`, split))
	pipeline("diff", plain, split).want(t, 0, "0 revised, 0 removed, 0 added")
}

func TestViewsFollowACopiedFolder(t *testing.T) {
	out, other := run(t, testdata("hmd")), run(t, testdata("causes.csv"))
	copied := filepath.Join(t.TempDir(), "copy")
	must(0, os.CopyFS(copied, os.DirFS(out)))
	rows := open(t, out).numbers("SELECT count(*) FROM life_tables")[0]
	t.Chdir(other) // another output's tables must not be taken for them
	open(t, out).near("SELECT count(*) FROM life_tables", 0, rows)
	must(0, os.RemoveAll(out))
	t.Chdir(copied)
	open(t, ".").near("SELECT count(*) FROM life_tables", 0, rows)
}

func TestSmallSeriesShareRowGroupsInAnyOrder(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	codes := make([]string, 30)
	for i := range codes {
		codes[i] = fmt.Sprintf("P%02d", i)
	}
	paths := generated(filepath.Join(dir, "single"), 1, 6, codes...)
	out := run(t, filepath.Join(dir, "single"), "--workers", "1")
	d := open(t, out)
	d.near(fmt.Sprintf("SELECT num_row_groups FROM parquet_file_metadata('%s/measures.parquet')", out), 0, 1)
	d.near(fmt.Sprintf(`SELECT (num_row_groups BETWEEN 2 AND 4)::INTEGER
		FROM parquet_file_metadata('%s/life_tables.parquet')`, out), 0, 1)
	rank := rand.New(rand.NewPCG(3, 4)).Perm(len(codes))
	place := func(path string) int { return rank[slices.Index(codes, filepath.Base(path)[:3])] }
	slices.SortStableFunc(paths, func(a, b string) int { return place(a) - place(b) })
	pool(filepath.Join(dir, "pooled"), paths)
	shuffled := run(t, filepath.Join(dir, "pooled"), "--workers", "5")
	for _, table := range []*outputs.Table{
		outputs.Measures, outputs.LifeTables, outputs.Changes, outputs.Gaps, outputs.Decompositions,
	} {
		if read(filepath.Join(out, table.File())) != read(filepath.Join(shuffled, table.File())) {
			t.Errorf("%s depends on the order of the input or on the workers", table.Name)
		}
	}
}

func TestManyPairsAreAnnouncedAndStreamed(t *testing.T) {
	long(t)
	t.Parallel()
	input := generateTable(filepath.Join(t.TempDir(), "counties.csv"), 3200, 1, countyAges)
	out := newOutputPath(t)
	args := []string{
		"run", input, "--out", out,
		"--set", "output.report=false", "--set", "output.tables=omega_crossings,omega_robustness",
	}
	pipeline(args...).want(t, 0, "pairs of populations to omega_crossings", "output.skip=omega_crossings")
	open(t, out).near(`SELECT max(abs(share_robust - robust)), max(abs(pairs - n)) FROM omega_robustness JOIN
		(SELECT sex, count(*) AS n, avg((omega IS NULL OR omega > 160)::INTEGER) AS robust
			FROM omega_crossings GROUP BY 1) USING (sex)
		WHERE omega_to = 160`, 1e-12, 0, 0)
	r := pipeline(append(args, "--set", "output.skip=omega_crossings")...).want(t, 0)
	if strings.Contains(r.stderr, "pairs of") {
		t.Errorf("a skipped table was announced: %s", r.stderr)
	}
}
