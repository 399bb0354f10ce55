package publish

import (
	"io/fs"
	"path/filepath"
)

const removesOnlyClosedFiles = true

func isMountPoint(path string) bool { return filepath.Dir(path) == path || isBindMount(path) }

// syncDir has nothing to do, as NTFS journals its folders.
func syncDir(string) error { return nil }

func copyOwner(fs.FileInfo, string) {}
