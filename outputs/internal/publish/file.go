package publish

import (
	"errors"
	"os"
)

// A File is a new file of the output.
type File struct {
	// Scratch says that the file will be copied and removed, and so need not reach the disk.
	Scratch          bool
	file             *os.File
	written, flushed int64
}

// Create makes a file that Publish will switch in.
func (f *Folder) Create(name string) (*File, error) { return create(f.Staged(name)) }

func create(path string) (*File, error) {
	f := &File{}
	return f, step("create", func() (err error) {
		f.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
		return err
	})
}

// flushEvery is the number of bytes after which the disk is asked to start on them.
const flushEvery = 4 << 20

// Write appends to the file, and has the disk work along so that Close has little to wait for.
func (f *File) Write(p []byte) (n int, err error) {
	err = step("write", func() (err error) {
		n, err = f.file.Write(p)
		return err
	})
	f.written += int64(n)
	if f.written-f.flushed > flushEvery && !f.Scratch {
		startFlush(f.file, f.flushed, f.written-f.flushed)
		f.flushed = f.written
	}
	return n, err
}

// Close returns once the content is on disk.
func (f *File) Close() error { return errors.Join(step("flush", f.file.Sync), f.file.Close()) }

// Abandon closes the file, if it is still open, without waiting for the disk.
func (f *File) Abandon() { _ = f.file.Close() }

// writeSynced writes a new file, and returns once it is on disk.
func writeSynced(path string, content []byte) error {
	f, err := create(path)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	return errors.Join(err, f.Close())
}
