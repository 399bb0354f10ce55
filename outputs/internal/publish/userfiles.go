package publish

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

func namesIn(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// mirror makes the named entries of one folder appear in another too, without copying, gives
// that folder the first one's owner and permissions, and syncs it. What cannot be linked is
// moved over by rescue, right after the switch.
func mirror(from, to string, names []string) error {
	for _, name := range names {
		source := filepath.Join(from, name)
		target := filepath.Join(to, name)
		info, err := os.Lstat(source)
		switch {
		case err != nil: // gone since it was listed
		case info.Mode()&fs.ModeSymlink != 0:
			if link, err := os.Readlink(source); err == nil {
				_ = os.Symlink(link, target)
			}
		case !info.IsDir():
			_ = os.Link(source, target)
		case isMountPoint(source):
			return fmt.Errorf("%s is a mount point, which cannot move with the folder; "+
				"unmount it, or give another --out", source)
		default:
			if inside, err := namesIn(source); err == nil {
				if err := errors.Join(os.Mkdir(target, 0o700), mirror(source, target, inside)); err != nil {
					return err
				}
				_ = os.Chtimes(target, info.ModTime(), info.ModTime()) // a courtesy
			}
		}
	}
	if info, err := os.Stat(from); err == nil {
		copyOwner(info, to)
		_ = os.Chmod(to, info.Mode()) // some file systems have no permissions
	}
	return syncDir(to)
}

// rescue empties the named entries of a former folder. Each is either in the new folder already,
// or is moved there; if something else has taken its name, both are kept.
func rescue(old, current string, names []string) error {
	if err := os.MkdirAll(current, 0o777); err != nil {
		return err
	}
	_ = os.Chmod(old, 0o700) // if this is needed and fails, so does the removal
	for _, name := range names {
		source := filepath.Join(old, name)
		target := filepath.Join(current, name)
		was, err := os.Lstat(source)
		if err != nil {
			return err
		}
		is, err := os.Lstat(target)
		taken := err == nil
		wasLink, _ := os.Readlink(source)
		isLink, _ := os.Readlink(target)
		sameLink := wasLink != "" && wasLink == isLink
		switch {
		case taken && was.IsDir() && is.IsDir():
			var inside []string
			inside, err = namesIn(source)
			if err == nil {
				err = errors.Join(rescue(source, target, inside), os.Remove(source))
			}
		case taken && (os.SameFile(was, is) || sameLink):
			err = os.Remove(source)
		default:
			for n := 1; taken; n++ {
				target = filepath.Join(current, fmt.Sprintf("%s.kept%d", name, n))
				_, err = os.Lstat(target)
				taken = err == nil
			}
			err = os.Rename(source, target)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// discard removes a folder that was never published. Of the user's files it has only links.
func discard(dir string) error {
	if os.RemoveAll(dir) == nil {
		return nil
	}
	// Mirrored folders may be read-only. What this cannot mend shows in the second removal.
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	return os.RemoveAll(dir)
}
