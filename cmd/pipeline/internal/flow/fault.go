//go:build !faults

package flow

import "lifespan/ingest/parsed"

// injectFault does something only in a build with the tag faults.
func injectFault(parsed.Key) {}
