// Package publish replaces the contents of a folder all at once.
//
// The new files are written to a hidden work folder beside it. The user's own files are hard
// linked in among them, everything is synced, and the two folders trade places in one system
// call. What a run that died left in the work folder is cleared by the next.
package publish

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"
)

// A Listing says which files of a folder a run wrote.
type Listing struct {
	// Name is that of the file which lists the others.
	Name string
	// Files returns the names that its content lists.
	Files func(content []byte) ([]string, error)
}

// A Folder is an output folder that this process holds.
type Folder struct {
	// Path is absolute, with links resolved.
	Path    string
	listing Listing
	work    string
	lock    *flock.Flock
}

// next returns the folder that holds the new output until the switch, and the old output after it.
func (f *Folder) next() string { return filepath.Join(f.work, "next") }

// aside returns the folder that the old output moves to, on a system where two folders cannot trade places.
func (f *Folder) aside() string { return filepath.Join(f.work, "aside") }

// marker returns the path of a copy of the new listing, which is written just before the switch. If the listing
// in next differs from it, the switch took place.
func (f *Folder) marker() string { return filepath.Join(f.work, "switch") }

// Open takes hold of a folder, which need not exist, and clears what a dead run left.
func Open(path string, listing Listing) (*Folder, error) {
	resolved, err := resolve(path)
	if err != nil {
		return nil, err
	}
	work := filepath.Join(filepath.Dir(resolved), "."+filepath.Base(resolved)+".lifespan")
	f := &Folder{Path: resolved, listing: listing, work: work}
	if err := f.checkPlace(); err != nil {
		return nil, err
	}
	if err := f.acquire(); err != nil {
		return nil, err
	}
	err = f.tidy()
	if err == nil {
		_, err = f.foreign()
	}
	if err == nil {
		err = f.Reset()
	}
	if err != nil {
		return nil, errors.Join(err, f.release())
	}
	return f, nil
}

// resolve follows links, also one whose target does not exist yet, and makes the parent folders.
func resolve(path string) (string, error) {
	path, err := filepath.Abs(path)
	const mostLinks = 40
	for range mostLinks {
		if err != nil {
			return "", err
		}
		var parent string
		err = os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil {
			parent, err = filepath.EvalSymlinks(filepath.Dir(path))
		}
		path = filepath.Join(parent, filepath.Base(path))
		target, notLink := os.Readlink(path)
		if notLink != nil {
			return path, err
		}
		path = target
		if !filepath.IsAbs(target) {
			path = filepath.Join(parent, target)
		}
	}
	return "", errors.New("the path is a loop of links")
}

// checkPlace refuses a path that cannot be switched: a file, a mount point, or a folder that this process is in.
func (f *Folder) checkPlace() error {
	info, err := os.Stat(f.Path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.IsDir():
		return errors.New("it is a file, not a folder; give another --out")
	case isMountPoint(f.Path):
		return fmt.Errorf("it is a mount point, which cannot be switched in one step; "+
			"give a folder inside it, such as --out %s", filepath.Join(f.Path, "panels"))
	}
	dir, err := os.Getwd()
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if inside, unrelated := filepath.Rel(f.Path, dir); err == nil && unrelated == nil && filepath.IsLocal(inside) {
		return errors.New("it is or holds the current folder, which publishing would replace under your shell; " +
			"run from outside it, or give a subfolder such as --out out")
	}
	return nil
}

// Listed returns the content of the folder's listing, or nil if it has none.
func (f *Folder) Listed() ([]byte, error) { return f.listed(f.Path) }

func (f *Folder) listed(dir string) ([]byte, error) {
	content, err := os.ReadFile(filepath.Join(dir, f.listing.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return content, err
}

// sortOut divides a folder's entries into those that its listing names, and the user's.
func (f *Folder) sortOut(dir string) (ours, theirs []string, hasListing bool, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, false, err
	}
	content, err := f.listed(dir)
	var names []string
	if content != nil {
		names, err = f.listing.Files(content)
	}
	for _, entry := range entries {
		name := entry.Name()
		switch {
		case name == f.listing.Name:
		case slices.Contains(names, name) && !entry.IsDir():
			ours = append(ours, name)
		default:
			theirs = append(theirs, name)
		}
	}
	return ours, theirs, content != nil, err
}

// foreign returns the user's entries in the folder, or refuses a folder that is not ours.
func (f *Folder) foreign() ([]string, error) {
	_, theirs, hasListing, err := f.sortOut(f.Path)
	seen := slices.DeleteFunc(slices.Clone(theirs), isFileManagerFile)
	if err == nil && !hasListing && len(seen) > 0 {
		err = fmt.Errorf("it has files (such as %q) and no %s, so it is not the output of an earlier run; "+
			"give a new or empty folder", seen[0], f.listing.Name)
	}
	return theirs, err
}

// isFileManagerFile reports whether a file is one that a file manager leaves in a folder that looks empty.
func isFileManagerFile(name string) bool {
	names := []string{".ds_store", "._.ds_store", ".localized", ".directory", "thumbs.db", "desktop.ini"}
	return slices.Contains(names, strings.ToLower(name))
}

// Reset discards the files written so far.
func (f *Folder) Reset() error {
	if err := discard(f.next()); err != nil {
		return err
	}
	return step("prepare", func() error { return os.Mkdir(f.next(), 0o777) })
}

// Staged returns the path of a new file until it is published.
func (f *Folder) Staged(name string) string { return filepath.Join(f.next(), name) }

// Publish writes the listing and switches the new files in; they must be closed. If it fails,
// the folder is as it was.
func (f *Folder) Publish(listing []byte) error {
	theirs, err := f.foreign()
	if err != nil {
		return err
	}
	for _, name := range theirs {
		if _, err := os.Lstat(f.Staged(name)); err == nil {
			return fmt.Errorf("%q is not from an earlier run, and this run would write over it; move or rename it",
				name)
		}
	}
	for _, s := range []struct {
		name string
		do   func() error
	}{
		{"list", func() error { return writeSynced(f.Staged(f.listing.Name), listing) }},
		{"link", func() error { return mirror(f.Path, f.next(), theirs) }},
		{"mark", func() error { return writeSynced(f.marker()+".part", listing) }},
		{"arm", func() error { return errors.Join(os.Rename(f.marker()+".part", f.marker()), syncDir(f.work)) }},
		{"switch", f.switchIn},
	} {
		if err := step(s.name, s.do); err != nil {
			return err
		}
	}
	return nil
}

// switchIn puts the new folder in the place of the old: in one step if the system can, and else by two renames.
// If the second of those fails, tidy puts the old folder back.
func (f *Folder) switchIn() error {
	if _, err := os.Lstat(f.Path); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(f.next(), f.Path)
	}
	err := step("exchange", func() error { return exchange(f.next(), f.Path) })
	if !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := os.Rename(f.Path, f.aside()); err != nil {
		return fmt.Errorf("%w; close the programs that have its files open", err)
	}
	return step("rename", func() error { return os.Rename(f.next(), f.Path) })
}

// tidy clears the work folder of all but the lock and the name of its holder, at whatever step the last run stopped.
func (f *Folder) tidy() error {
	if _, err := os.Lstat(f.aside()); err == nil {
		_, err = os.Lstat(f.Path)
		if errors.Is(err, fs.ErrNotExist) {
			err = os.Rename(f.aside(), f.Path)
		} else {
			err = f.retire(f.aside())
		}
		if err != nil {
			return err
		}
	}
	marked, err := os.ReadFile(f.marker())
	if err == nil {
		var inNext []byte
		inNext, err = f.listed(f.next())
		if err == nil && !bytes.Equal(inNext, marked) {
			err = f.retire(f.next())
		}
		if err == nil {
			err = os.Remove(f.marker())
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return errors.Join(discard(f.next()), os.RemoveAll(f.marker()+".part"))
}

// retire removes a former output, after giving back whatever of the user's the new one lacks.
func (f *Folder) retire(old string) error {
	if _, err := os.Lstat(old); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	// The switch must be on disk before the old files are not.
	syncBoth := func() error { return errors.Join(syncDir(filepath.Dir(f.Path)), syncDir(f.work)) }
	if err := step("sync", syncBoth); err != nil {
		return err
	}
	ours, theirs, _, err := f.sortOut(old)
	if err == nil {
		err = step("rescue", func() error { return rescue(old, f.Path, theirs) })
	}
	for _, name := range append(ours, f.listing.Name) {
		if err == nil {
			err = step("clear", func() error { return os.RemoveAll(filepath.Join(old, name)) })
		}
	}
	if err != nil {
		return err
	}
	return os.Remove(old)
}

// Close clears the work folder and lets go. An error leaves the output whole.
func (f *Folder) Close() error {
	return errors.Join(f.tidy(), f.release(), syncDir(filepath.Dir(f.Path)))
}
