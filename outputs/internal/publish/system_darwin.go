package publish

import (
	"os"

	"golang.org/x/sys/unix"
)

// exchange makes two folders trade places in one step.
func exchange(a, b string) error {
	return os.NewSyscallError("switching the folders", unix.RenamexNp(a, b, unix.RENAME_SWAP))
}
