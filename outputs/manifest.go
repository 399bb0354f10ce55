package outputs

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

const (
	// ManifestName is the name of the file that describes a run.
	ManifestName = "manifest.json"
	// FormatVersion is that of the output folder as a whole.
	FormatVersion = 1

	program = "lifespan"
)

// A Manifest says what a run read and wrote.
type Manifest struct {
	Program        string         `json:"program"`
	ProgramVersion string         `json:"program_version"`
	FormatVersion  int            `json:"format_version"`
	Created        time.Time      `json:"created"`
	Settings       map[string]any `json:"settings"`
	Inputs         []File         `json:"inputs"`
	IgnoredFiles   int            `json:"ignored_files"`
	Outputs        []File         `json:"outputs"`
	Coverage       []Coverage     `json:"coverage"`
	// SincePrevious says what went missing, which numbers moved and why, since the run before.
	// That is no part of the tables, which depend on the input and the settings alone.
	SincePrevious []string `json:"since_previous"`
}

// A File is an input or an output.
type File struct {
	Path   string `json:"path"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
	// Rows is given for tables, and Description and Revised for inputs.
	Rows        *int64 `json:"rows,omitempty"`
	Description string `json:"description,omitempty"`
	Revised     string `json:"revised,omitempty"`
}

// Coverage gives the years that a series has results for, as spans of a first and a last.
type Coverage struct {
	Source     string   `json:"source"`
	Population string   `json:"population"`
	Subgroup   string   `json:"subgroup"`
	Sex        string   `json:"sex"`
	Years      [][2]int `json:"years"`
}

// ReadManifest returns the manifest of a published folder of any released format.
func ReadManifest(dir string) (*Manifest, error) {
	content, err := os.ReadFile(filepath.Join(dir, ManifestName))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, noManifest(dir)
	} else if err != nil {
		return nil, err
	}
	m, err := parseManifest(content)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", dir, err)
	}
	return m, nil
}

func noManifest(dir string) error {
	return fmt.Errorf("%s has no %s; name a folder that pipeline run wrote", dir, ManifestName)
}

// parseManifest decodes a manifest. It refuses one of another program, or of a later format.
func parseManifest(content []byte) (*Manifest, error) {
	var m Manifest
	err := json.Unmarshal(content, &m)
	switch {
	case m.Program == program && m.FormatVersion > FormatVersion:
		return nil, fmt.Errorf("its %s has format %d, and this program knows only up to %d; upgrade it",
			ManifestName, m.FormatVersion, FormatVersion)
	case err != nil || m.Program != program:
		return nil, fmt.Errorf("its %s is damaged or another program's, so it is not known which files are whose; "+
			"use a new folder", ManifestName)
	}
	return &m, nil
}

// listedFiles returns the names of the output files in a manifest.
func listedFiles(content []byte) (names []string, err error) {
	m, err := parseManifest(content)
	if err != nil {
		return nil, err
	}
	for _, file := range m.Outputs {
		names = append(names, file.Path)
	}
	return names, nil
}
