package outputs

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"lifespan/outputs/internal/publish"
)

// A Folder is an output folder held by this process. Nothing shows in it until Publish, and
// then everything does. It must be closed.
type Folder struct {
	// Previous describes what the folder holds now; it is nil if that is nothing.
	Previous *Manifest

	folder *publish.Folder
	panels map[*Table]*panel
	files  []File // the files that are finished
	// flushing closes the finished files, which waits for the disk while other work goes on.
	flushing *errgroup.Group
}

// Open takes hold of a folder. It refuses one that another run holds, or that has files and no manifest.
func Open(path string) (*Folder, error) {
	folder, err := publish.Open(path, publish.Listing{Name: ManifestName, Files: listedFiles})
	if err != nil {
		return nil, fmt.Errorf("cannot use %s for the output: %w", path, err)
	}
	f := &Folder{folder: folder, panels: map[*Table]*panel{}, flushing: &errgroup.Group{}}
	content, err := folder.Listed()
	if content != nil {
		f.Previous, err = parseManifest(content)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Path returns where the folder is, with links resolved.
func (f *Folder) Path() string { return f.folder.Path }

// Staging returns the folder that holds the finished files until they are published.
func (f *Folder) Staging() string { return f.folder.Staged("") }

// A hashedFile is a new file whose size and hash are taken as it is written.
type hashedFile struct {
	*publish.File
	name string
	hash hash.Hash
	size int64
}

func (f *Folder) create(name string) (*hashedFile, error) {
	file, err := f.folder.Create(name)
	return &hashedFile{File: file, name: name, hash: sha256.New()}, err
}

func (h *hashedFile) Write(p []byte) (int, error) {
	h.size += int64(len(p))
	if !h.Scratch {
		h.hash.Write(p)
	}
	return h.File.Write(p)
}

// finish starts to close a file, and returns its entry for the manifest.
func (f *Folder) finish(h *hashedFile) File {
	f.flushing.Go(h.Close)
	return File{Path: h.name, Size: h.size, SHA256: hex.EncodeToString(h.hash.Sum(nil))}
}

// Append adds a chunk to its table's file; an empty one only makes sure that the file exists.
// Chunks may come in any order, but the order of their keys spares Finish a copy.
func (f *Folder) Append(c Chunk) (err error) {
	if c.table == nil {
		return errors.New("the chunk is not from an Encoder")
	}
	p := f.panels[c.table]
	if p == nil {
		p, err = f.newPanel(c.table)
		if err != nil {
			return err
		}
		f.panels[c.table] = p
	}
	if c.first == nil {
		return nil
	}
	return p.append(c)
}

// Finish completes the tables' files, sorting those whose chunks came out of order, and writes
// views.sql. No chunk may be appended afterwards.
func (f *Folder) Finish(ctx context.Context) error {
	written := slices.DeleteFunc(Tables(), func(t *Table) bool { return f.panels[t] == nil })
	files := make([]File, len(written))
	group, ctx := errgroup.WithContext(ctx)
	const filesAtOnce = 4
	group.SetLimit(filesAtOnce)
	for i, t := range written {
		group.Go(func() (err error) {
			files[i], err = f.finishPanel(ctx, t)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	f.files = append(f.files, files...)
	return f.WriteFile("views.sql", views(f.Path(), written))
}

// finishPanel completes a table's file, in the order of its keys.
func (f *Folder) finishPanel(ctx context.Context, t *Table) (File, error) {
	p := f.panels[t]
	if p.file.Scratch {
		var err error
		if p, err = f.sortPanel(ctx, p); err != nil {
			return File{}, err
		}
	}
	err := p.close()
	file := f.finish(p.file)
	file.Rows = new(p.writer.Rows())
	return file, err
}

// sortPanel moves aside a file whose chunks came out of order, and returns a sorted copy that is still open.
func (f *Folder) sortPanel(ctx context.Context, unsorted *panel) (*panel, error) {
	t := unsorted.table
	aside := f.folder.Staged(t.Name + ".unsorted")
	if err := unsorted.close(); err != nil {
		return nil, err
	}
	unsorted.file.Abandon()
	if err := os.Rename(f.folder.Staged(t.File()), aside); err != nil {
		return nil, err
	}
	p, err := f.newPanel(t)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(p.copySorted(ctx, unsorted, aside), os.Remove(aside)); err != nil {
		p.file.Abandon()
		return nil, err
	}
	return p, nil
}

// Files returns the files that are finished, by name.
func (f *Folder) Files() []File {
	return slices.SortedFunc(slices.Values(f.files), func(a, b File) int { return strings.Compare(a.Path, b.Path) })
}

// WriteFile adds a file that is not a table. Its name must be a plain one, without a folder.
func (f *Folder) WriteFile(name string, content []byte) error {
	if !filepath.IsLocal(name) || filepath.Base(name) != name {
		return fmt.Errorf("expected a plain file name, found %q", name)
	}
	out, err := f.create(name)
	if err != nil {
		return err
	}
	_, err = out.Write(content)
	f.files = append(f.files, f.finish(out))
	return err
}

// Publish completes the manifest with the files written, and switches them all in. It follows
// Finish. When they are on disk it calls commit, unless that is nil; an error from that leaves the
// folder as it was.
func (f *Folder) Publish(m *Manifest, commit func() error) error {
	m.Program, m.FormatVersion = program, FormatVersion
	m.Outputs = f.Files()
	content, err := json.MarshalIndent(m, "", "  ")
	if err := errors.Join(err, f.flushing.Wait()); err != nil {
		return err
	}
	if commit != nil {
		if err := commit(); err != nil {
			return err
		}
	}
	return f.folder.Publish(append(content, '\n'))
}

// abandon closes all files and forgets them, without waiting for the disk.
func (f *Folder) abandon() {
	_ = f.flushing.Wait() // the files are about to go
	for _, p := range f.panels {
		p.file.Abandon()
	}
	clear(f.panels)
	f.files = nil
	f.flushing = &errgroup.Group{}
}

// Reset discards all that was written.
func (f *Folder) Reset() error {
	f.abandon()
	return f.folder.Reset()
}

// Close discards what was not published, and lets go. An error leaves the output whole.
func (f *Folder) Close() error {
	f.abandon()
	return f.folder.Close()
}
