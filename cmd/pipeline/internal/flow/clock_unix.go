//go:build linux || darwin

package flow

import (
	"time"

	"golang.org/x/sys/unix"
)

func threadTime() time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &t) // both systems always have this clock
	return time.Duration(t.Nano())
}
