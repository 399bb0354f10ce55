package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"lifespan/outputs"
)

// This file serves the commands that write a single file, export and report.

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}

// checkTarget refuses to write over a file of the published output, which its manifest vouches for.
func checkTarget(out, folder string, manifest *outputs.Manifest) error {
	target, err := os.Stat(out)
	if err != nil {
		return nil //nolint:nilerr // a new file is fine, and any other fault shows on writing
	}
	for _, f := range append(manifest.Outputs, outputs.File{Path: outputs.ManifestName}) {
		if published, err := os.Stat(filepath.Join(folder, f.Path)); err == nil && os.SameFile(target, published) {
			return usagef("%s is part of the published output; give --out another name", out)
		}
	}
	return nil
}

// replaceFile writes a file whole or not at all. A link is followed, and a device is written through.
func replaceFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	draft := fmt.Sprintf("%s.%d.draft", path, os.Getpid())
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		draft = path
	}
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	err = errors.Join(write(file), file.Close())
	if draft == path {
		return err
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to tell
	}
	return err
}
