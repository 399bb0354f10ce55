//go:build unix

package publish

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

const removesOnlyClosedFiles = false

func isMountPoint(path string) bool {
	var own, parent syscall.Stat_t
	if syscall.Stat(path, &own) != nil || syscall.Stat(filepath.Dir(path), &parent) != nil {
		return false
	}
	return own.Dev != parent.Dev || own.Ino == parent.Ino || isBindMount(path)
}

// syncDir returns once a folder's entries are on disk.
func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := dir.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil // the file system cannot sync folders
}

// copyOwner gives a path the owner of another file, as far as the user may: root sets the user and the group,
// and others at most the group.
func copyOwner(from fs.FileInfo, path string) {
	if s, ok := from.Sys().(*syscall.Stat_t); ok && os.Lchown(path, int(s.Uid), int(s.Gid)) != nil {
		_ = os.Lchown(path, -1, int(s.Gid))
	}
}
