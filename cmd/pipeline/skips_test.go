package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"
	"testing"
)

// skipped counts the tests that were skipped, by their reason.
var skipped = struct {
	sync.Mutex
	counts map[string]int
}{counts: map[string]int{}}

// skip skips a test, and counts it for announceSkips.
func skip(t testing.TB, reason string) {
	t.Helper()
	skipped.Lock()
	skipped.counts[reason]++
	skipped.Unlock()
	t.Skip(reason)
}

func runsLong() bool { return os.Getenv("LIFESPAN_LONG") != "" }

// long skips a simulation or a build that takes too long for every day. .ci/run runs them all.
func long(t testing.TB) {
	t.Helper()
	if !runsLong() {
		skip(t, "they are long, and LIFESPAN_LONG=1 is not set")
	}
}

// announceSkips says what was skipped. go test shows nothing of a package that passes unless it is
// verbose, so this writes to where that command's own errors go.
func announceSkips() {
	var out io.Writer = os.Stdout
	for _, path := range []string{fmt.Sprintf("/proc/%d/fd/2", os.Getppid()), "/dev/tty"} {
		// Two writers of a plain file would write over each other.
		if info, err := os.Stat(path); testing.Verbose() || err != nil || info.Mode().IsRegular() {
			continue
		}
		if stream, err := os.OpenFile(path, os.O_WRONLY, 0); err == nil {
			defer stream.Close()
			out = stream
			break
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(skipped.counts)) {
		fmt.Fprintf(out, "skipped %d of the command's tests, and their like in other packages: %s\n",
			skipped.counts[reason], reason)
	}
}
