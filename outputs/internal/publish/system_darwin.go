package publish

import (
	"os"

	"golang.org/x/sys/unix"
)

func exchange(a, b string) error {
	return os.NewSyscallError("switching the folders", unix.RenamexNp(a, b, unix.RENAME_SWAP))
}
