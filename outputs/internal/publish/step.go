//go:build !faults

package publish

// step does one step of publishing. A build with the tag faults can make it fail.
func step(_ string, do func() error) error { return do() }
