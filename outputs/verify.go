package outputs

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"lifespan/outputs/internal/parquet"
)

// Verify checks each file that a folder's manifest lists: its size and hash and, for a table,
// that it opens and has its rows. It returns the manifest and what is wrong, a file at a time.
// The error says why there is no manifest to check against.
func Verify(ctx context.Context, dir string) (m *Manifest, faults []error, err error) {
	// One handle, so that a run which publishes meanwhile does not mix in its files.
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, nil, err
	}
	defer root.Close()
	content, err := root.ReadFile(ManifestName)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, noManifest(dir)
	} else if err == nil {
		m, err = parseManifest(content)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("cannot verify %s: %w", dir, err)
	}
	for _, listed := range m.Outputs {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if fault := verifyFile(root, listed); fault != nil {
			faults = append(faults, fmt.Errorf("%s: %w", filepath.Join(dir, listed.Path), fault))
		}
	}
	return m, faults, nil
}

// verifyFile checks one file against its entry in the manifest.
func verifyFile(root *os.Root, listed File) error {
	file, err := root.Open(listed.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("the file is missing")
	} else if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	size, err := io.Copy(hash, file)
	switch {
	case err != nil:
		return err
	case size != listed.Size:
		return fmt.Errorf("its size is %d bytes, and the manifest has %d", size, listed.Size)
	case hex.EncodeToString(hash.Sum(nil)) != listed.SHA256:
		return errors.New("its SHA-256 hash differs from the manifest's, so its content has changed")
	case listed.Rows == nil:
		return nil
	}
	return verifyTable(file, listed)
}

// verifyTable reads every column of a Parquet file, and checks that each has the listed number of rows.
func verifyTable(file io.ReaderAt, listed File) error {
	table, err := parquet.NewReader(file, listed.Size)
	if err != nil {
		return err
	}
	if table.Rows() != *listed.Rows {
		return fmt.Errorf("it has %d rows, and the manifest has %d", table.Rows(), *listed.Rows)
	}
	var values parquet.Column
	for column, name := range table.Names() {
		var rows int64
		for group := range table.Groups() {
			values = parquet.Column{Text: values.Text[:0], Numbers: values.Numbers[:0]}
			if err := table.Read(&values, group, column); err != nil {
				return err
			}
			rows += int64(len(values.Text) + len(values.Numbers))
		}
		if rows != table.Rows() {
			return fmt.Errorf("its column %s has %d rows, and its footer has %d", name, rows, table.Rows())
		}
	}
	return nil
}
