package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// This test runs all stages in its own process, so that the race detector sees them.
func TestAllStagesWithManyWorkers(t *testing.T) {
	const testdata = "../../../../testdata/"
	table, err := os.ReadFile(testdata + "hmd/TST.fltper_5x1.txt")
	if err != nil {
		t.Fatal(err)
	}
	dir, lines := t.TempDir(), strings.SplitAfter(strings.TrimSpace(string(table)), "\n")
	// The men's file comes back to a population, so it is streamed, given up and read whole.
	files := map[string][]string{"fltper_5x1.txt": {"B", "B", "A", "A"}, "mltper_5x1.txt": {"B", "A", "A", "B"}}
	for name, blocks := range files {
		text := "PopName" + lines[2]
		for i, code := range blocks {
			text += code + strings.TrimSuffix(strings.Join(lines[3+i%2*24:][:24], code), "\n") + "\n"
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	out := filepath.Join(t.TempDir(), "out")
	for want, args := range map[string][]string{
		"1,533 life tables": {"demo", "--set", "forecast.until=2023"},
		"24 life tables":    {"run", dir, testdata + "hmd", testdata + "who", testdata + "causes.csv"},
	} {
		var stdout, stderr strings.Builder
		status := Main(append(args, "--out", out, "--workers", "8", "--log-format", "json"), &stdout, &stderr)
		if status != exitOK || !strings.Contains(stdout.String(), want) {
			t.Errorf("%v: status %d\n%s%s", args, status, &stdout, &stderr)
		}
	}
}
