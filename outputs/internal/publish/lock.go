package publish

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// holder returns the path of the file in which the run that has the lock says who it is.
func (f *Folder) holder() string { return filepath.Join(f.work, "holder") }

// acquire takes the lock, which the system drops if the process dies.
func (f *Folder) acquire() error {
	// A run that ends removes the lock file, so the one just locked may no longer be the one in place.
	const attempts = 100
	for range attempts {
		if err := os.Mkdir(f.work, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%w; publishing needs to write beside the output folder, "+
				"so give one inside a folder of your own", err)
		}
		f.lock = flock.New(filepath.Join(f.work, "lock"), flock.SetPermissions(0o666))
		locked, err := f.lock.TryLock()
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err != nil:
			return err
		case !locked:
			return fmt.Errorf("another run holds it (%s); wait for it to end, or give another --out", f.whoHolds())
		}
		held, _ := f.lock.Stat()
		if inPlace, err := os.Stat(f.lock.Path()); err == nil && os.SameFile(held, inPlace) {
			host, _ := os.Hostname()
			who := fmt.Appendf(nil, "pid %d on %s, since %s", os.Getpid(), host, time.Now().Format(time.RFC3339))
			if err := os.WriteFile(f.holder(), who, 0o666); err != nil {
				return errors.Join(err, f.release())
			}
			return nil
		}
		if err := f.lock.Unlock(); err != nil {
			return err
		}
	}
	return errors.New("other runs keep taking it; give another --out")
}

// whoHolds describes the run that has the lock. It waits a tenth of a second, as that may be about to say.
func (f *Folder) whoHolds() string {
	for range 20 {
		if who, _ := os.ReadFile(f.holder()); len(who) > 0 {
			return string(who)
		}
		time.Sleep(5 * time.Millisecond)
	}
	return "it has just started or is ending"
}

// release gives up the lock, and removes the work folder.
func (f *Folder) release() error {
	// What cannot be removed is in use by the next run, or waits for it.
	_ = os.Remove(f.holder())
	stillOpen := os.Remove(f.lock.Path()) != nil
	err := f.lock.Unlock()
	if stillOpen && removesOnlyClosedFiles {
		_ = os.Remove(f.lock.Path())
	}
	_ = os.Remove(f.work)
	return err
}
