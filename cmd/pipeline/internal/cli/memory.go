package cli

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// headroom is about how far the heap may grow beyond what is alive before it is collected.
const headroom = 64 << 20

// paceCollections keeps the collector's pace in step with the heap until ctx ends, unless GOGC is
// set. Little stays alive between series, so Go's default would collect hundreds of times a run. A
// large table that is held whole, on the other hand, must not double.
func paceCollections(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	const laziest, keenest = 300, 15 // percentages of the live heap
	debug.SetGCPercent(laziest)
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		ticker := time.NewTicker(25 * time.Millisecond)
		defer ticker.Stop()
		for percent := laziest; ; {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
			metrics.Read(live)
			liveBytes := max(live[0].Value.Uint64(), 1)
			if due := min(max(int(100*headroom/liveBytes), keenest), laziest); due != percent {
				percent = due
				debug.SetGCPercent(percent)
			}
		}
	}()
}
