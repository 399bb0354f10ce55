//go:build !cgo

package main

import (
	"path/filepath"
	"strings"
	"testing"
)

// The tests that query an output in DuckDB cannot even be compiled without cgo. Each is skipped here by name.
func TestWhatNeedsDuckDB(t *testing.T) {
	for _, path := range must(filepath.Glob("*_test.go")) {
		source := read(path)
		if !strings.HasPrefix(source, "//go:build cgo") {
			continue
		}
		for _, rest := range strings.Split(source, "\nfunc Test")[1:] {
			name, _, _ := strings.Cut(rest, "(")
			t.Run(name, func(t *testing.T) { skip(t, "DuckDB needs cgo, and so a C++ compiler") })
		}
	}
}
