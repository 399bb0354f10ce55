package publish

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// exchange makes two folders trade places in one step.
func exchange(a, b string) error {
	err := unix.Renameat2(unix.AT_FDCWD, a, unix.AT_FDCWD, b, unix.RENAME_EXCHANGE)
	if errors.Is(err, unix.EINVAL) { // as on NFS
		return errors.ErrUnsupported
	}
	return os.NewSyscallError("switching the folders", err)
}

// isBindMount finds the mounts that keep their parent's device.
func isBindMount(path string) bool {
	var s unix.Statx_t
	return unix.Statx(unix.AT_FDCWD, path, 0, 0, &s) == nil && s.Attributes&unix.STATX_ATTR_MOUNT_ROOT != 0
}

// startFlush asks the system to start writing a part of a file to disk, and does not wait.
func startFlush(file *os.File, offset, length int64) {
	_ = unix.SyncFileRange(int(file.Fd()), offset, length, unix.SYNC_FILE_RANGE_WRITE) // only a hint
}
