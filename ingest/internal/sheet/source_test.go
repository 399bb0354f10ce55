package sheet

import (
	"fmt"
	"strings"
	"testing"

	"lifespan/ingest/internal/ahead"
)

func openAhead(t *testing.T, text string) *Reader {
	r, err := Open(strings.NewReader(text), "large", Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.CutAhead())
	return r
}

// Each row says what it should be read as, far beyond the point from which another core cuts them.
func TestALargeFileIsReadAsASmallOneIs(t *testing.T) {
	var text strings.Builder
	text.WriteString("population,year,age,deaths\n")
	names, rows := []string{"plain", " spaced ", `"a, b"`, "\"two\nlines\""}, 0
	for line := 2; text.Len() < 2*ahead.From; rows++ {
		name, end := names[rows%4], []string{"\n", "\r\n", "\r", "\n\n", "\n"}[rows%5]
		fmt.Fprintf(&text, "%s,2000,%d,%d%s", name, rows%100, line, end)
		line += strings.Count(name, "\n") + max(strings.Count(end, "\n"), 1)
	}
	r, read := openAhead(t, text.String()), 0
	for ; r.Next(); read++ {
		name := []string{"plain", "spaced", "a, b", "two lines"}[read%4]
		if r.Text(0) != name || r.Age(2).Start != read%100 || int(r.Number(3)) != r.Line {
			t.Fatalf("row %d on line %d has %q, %q and %q", read, r.Line, r.Cell(0), r.Cell(2), r.Cell(3))
		}
	}
	if read != rows || r.Failed() {
		t.Errorf("read %d of %d rows: %v", read, rows, r.Problems())
	}
}

func TestALargeFileThatIsCutShortIsRefused(t *testing.T) {
	const row = "2000      1      0.012345\n"
	whole := "Year    Age    mx\n" + strings.Repeat(row, 2*ahead.From/len(row))
	for lost, failed := range []bool{false, false, true, true} {
		r := openAhead(t, whole[:len(whole)-lost])
		for r.Next() {
			continue
		}
		if r.Failed() != failed {
			t.Errorf("without the last %d bytes: %v", lost, r.Problems())
		}
	}
}
