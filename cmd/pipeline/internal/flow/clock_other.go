//go:build !linux && !darwin

package flow

import "time"

var started = time.Now()

// threadTime falls back on elapsed time, which also counts waiting.
func threadTime() time.Duration { return time.Since(started) }
