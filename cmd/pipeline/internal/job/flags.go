package job

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest/parsed"
)

// mostFlagWarnings is the number of flags up to which each has its own warning.
const mostFlagWarnings = 10

// foldFlags makes one warning of many flags, which would otherwise bury all other warnings. Each
// flag's own problem stays, as a note.
func foldFlags(problems []parsed.Problem) []parsed.Problem {
	counts, total := map[string]int{}, 0
	for _, p := range problems {
		if p.Flag != "" {
			counts[p.Flag]++
			total++
		}
	}
	if total <= mostFlagWarnings {
		return problems
	}
	for i, p := range problems {
		if p.Flag != "" {
			problems[i].Severity = parsed.Note
		}
	}
	var list []string
	for _, flag := range slices.Sorted(maps.Keys(counts)) {
		list = append(list, fmt.Sprintf("%s on %s", flag, display.Count(counts[flag], "table")))
	}
	return append(problems, warningf("some life tables are flagged, and left out of the summaries: %s; "+
		"the column flags of measures marks them, and problems has a note on each", strings.Join(list, ", ")))
}
