//go:build faults

package publish

import (
	"errors"
	"os"
	"slices"
	"strings"
	"syscall"
)

// step does one step of publishing, unless LIFESPAN_FAULTS lists it as STEP:full, STEP:die or
// STEP:unsupported. The tests of crash safety build with this.
func step(name string, do func() error) error {
	faults := strings.Split(os.Getenv("LIFESPAN_FAULTS"), ",")
	switch {
	case slices.Contains(faults, name+":full"):
		return syscall.ENOSPC
	case slices.Contains(faults, name+":unsupported"):
		return errors.ErrUnsupported
	case slices.Contains(faults, name+":die"):
		os.Exit(137)
	}
	return do()
}
