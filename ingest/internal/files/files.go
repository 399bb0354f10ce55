// Package files finds the files in paths, folders, zips, gzips and workbooks, within stated
// limits, and presents sheets and Parquet files as text. A member of an archive is read as a stream,
// or from a temporary file with a name of our own, and never written to disk by its own name.
package files

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A File is something that may hold a table.
type File struct {
	// Name is the path as the user gave it, continued through any archives.
	Name string
	// Named says that the user named this very file, and did not just name its folder or zip.
	Named bool
	// Book is the name of the workbook, if the file is a sheet of one. Sheets then names all its sheets.
	Book   string
	Sheets []string
	// Typed says that the content is text made from typed columns, whose decimal mark is the point.
	Typed bool
	// Merged, if set, reports whether a sheet's cell only repeats the one above it, with which it is merged.
	Merged func(line, column int) bool
	// Output is the output folder whose life tables the file holds, if it does.
	Output string
	// Open returns the content. It may be called more than once.
	Open func() (io.ReadCloser, error)
	// Skip says why the file need not be looked at, and Err why it cannot be.
	Skip string
	Err  error

	// inNamedFolder says that the file lies directly in a folder that the user named.
	inNamedFolder bool
}

// Base returns the last element of the name, without .gz.
func (f File) Base() string { return strings.TrimSuffix(path.Base(filepath.ToSlash(f.Name)), ".gz") }

// A Set is the files found, sorted by name.
type Set struct {
	Files []File
	// Archives are the archives on disk.
	Archives []File

	ctx      context.Context
	skip     []fs.FileInfo // the folders not to descend into
	cleanup  []func() error
	unpacked int64 // the bytes in all zips so far
}

// Find lists the files under the paths, but does not descend into the folders of skip.
func Find(ctx context.Context, paths, skip []string) *Set {
	s := &Set{ctx: ctx}
	for _, dir := range skip {
		if info, err := os.Stat(dir); err == nil {
			s.skip = append(s.skip, info)
		}
	}
	for _, p := range slices.Sorted(slices.Values(paths)) {
		s.addPath(filepath.Clean(p), nil)
	}
	slices.SortStableFunc(s.Files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return s
}

// InMemory returns a file with the given content.
func InMemory(name string, content []byte) File {
	return File{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil }}
}

// Close releases the open archives and temporary files.
func (s *Set) Close() (err error) {
	for _, undo := range slices.Backward(s.cleanup) {
		err = errors.Join(err, undo())
	}
	return err
}

// fail lists a file that cannot be read.
func (s *Set) fail(f File, err error) {
	f.Err = err
	s.Files = append(s.Files, f)
}

// pass lists a file that need not be read.
func (s *Set) pass(f File, why string) {
	f.Skip = why
	s.Files = append(s.Files, f)
}

// clutter reports the files that systems and editors leave beside the user's own.
func clutter(name string) bool {
	hidden := strings.HasPrefix(name, ".") && name != "." && name != ".."
	return hidden || strings.HasPrefix(name, "~$") || name == "__MACOSX"
}

const clutterReason = "a hidden or system file"

// addPath lists what is at a path. parents holds the folders that led to it, by which a loop of links is known.
func (s *Set) addPath(name string, parents []fs.FileInfo) {
	if s.ctx.Err() != nil {
		return
	}
	f := File{Name: name, Named: parents == nil, inNamedFolder: len(parents) == 1}
	f.Open = func() (io.ReadCloser, error) { return os.Open(name) }
	info, err := os.Stat(name)
	same := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
	switch {
	case !f.Named && clutter(filepath.Base(name)):
		if err != nil || !info.IsDir() {
			s.pass(f, clutterReason)
		}
	case err != nil:
		s.fail(f, fmt.Errorf("cannot open it: %w; check the path", errors.Unwrap(err)))
	case info.IsDir():
		if f.Named || !slices.ContainsFunc(parents, same) && !slices.ContainsFunc(s.skip, same) {
			s.addFolder(f, append(slices.Clip(parents), info))
		}
	case info.Mode().IsRegular():
		s.add(f, 0)
	case !f.Named:
		s.pass(f, "not a regular file")
	default:
		// A pipe can be read only once.
		copied, err := s.spool(f)
		if err != nil {
			s.fail(f, err)
			return
		}
		f.Open = func() (io.ReadCloser, error) {
			return io.NopCloser(io.NewSectionReader(copied, 0, copied.Size())), nil
		}
		s.add(f, 0)
	}
}

func (s *Set) addFolder(f File, parents []fs.FileInfo) {
	entries, err := os.ReadDir(f.Name)
	if err != nil {
		s.fail(f, fmt.Errorf("cannot list it: %w", errors.Unwrap(err)))
	}
	for _, entry := range entries {
		s.addPath(filepath.Join(f.Name, entry.Name()), parents)
	}
}

// spool copies a file to a temporary one, which can be read at any offset until the Set is closed.
func (s *Set) spool(f File) (*io.SectionReader, error) {
	content, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer content.Close()
	temporary, err := os.CreateTemp("", "lifespan-*")
	if err != nil {
		return nil, err
	}
	// Without a name it goes with the process, however that ends. Windows insists on the name.
	if os.Remove(temporary.Name()) != nil {
		s.cleanup = append(s.cleanup, func() error { return os.Remove(temporary.Name()) })
	}
	s.cleanup = append(s.cleanup, temporary.Close)
	size, err := io.Copy(temporary, &guard{ctx: s.ctx, Reader: content})
	return io.NewSectionReader(temporary, 0, size), err
}

// randomAccess opens a file for reading at any offset, until the Set is closed.
func (s *Set) randomAccess(f File) (*io.SectionReader, error) {
	content, err := f.Open()
	if err != nil {
		return nil, err
	}
	s.cleanup = append(s.cleanup, content.Close)
	if file, onDisk := content.(*os.File); onDisk {
		size, err := file.Seek(0, io.SeekEnd)
		return io.NewSectionReader(file, 0, size), err
	}
	return s.spool(f)
}
