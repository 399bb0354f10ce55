//go:build faults

package flow

import (
	"os"

	"lifespan/ingest/parsed"
)

// injectFault panics in the series that LIFESPAN_FAULTS names as POPULATION:SEX:panic.
func injectFault(key parsed.Key) {
	if os.Getenv("LIFESPAN_FAULTS") == key.Population+":"+key.Sex+":panic" {
		panic("injected")
	}
}
