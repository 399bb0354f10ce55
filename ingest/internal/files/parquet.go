package files

import (
	"io"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"lifespan/ingest/internal/columnar"
)

// OutputTable is the one table of an output folder that its life tables are read from.
const OutputTable = "life_tables.parquet"

// addParquet lists a Parquet file as a CSV file. One that this program wrote is left alone, unless
// it holds the life tables and the user named it or its folder.
func (s *Set) addParquet(f File, depth int) error {
	content, err := s.randomAccess(f)
	if err != nil {
		return err
	}
	table, err := columnar.Open(content)
	switch {
	case err != nil && !f.Named && isBesideManifest(f.Name):
		s.pass(f, OutputReason)
	case err != nil:
		return err
	case !table.IsOutput():
		if depth == 0 {
			s.Archives = append(s.Archives, f)
		}
		f.Typed = true
		f.Open = func() (io.ReadCloser, error) {
			text, writer := io.Pipe()
			go func() { writer.CloseWithError(table.WriteCSV(writer, partitions(f.Name))) }()
			return readCloser{&guard{ctx: s.ctx, Reader: text}, text}, nil
		}
		s.Files = append(s.Files, f)
	case depth == 0 && filepath.Base(f.Name) == OutputTable && (f.Named || f.inNamedFolder):
		f.Output = filepath.Dir(f.Name)
		s.Files = append(s.Files, f)
	default:
		s.pass(f, OutputReason)
	}
	return nil
}

var partition = regexp.MustCompile(`^([\pL_][\pL\d_ %]*)=(.*)$`)

// partitions returns the columns that stand in the names of a file's folders, as in year=2018. DuckDB,
// Spark and Arrow write a table so.
func partitions(name string) map[string]string {
	columns := map[string]string{}
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(name)), "/") {
		if plain, err := url.PathUnescape(folder); err == nil {
			folder = plain
		}
		if match := partition.FindStringSubmatch(folder); match != nil {
			columns[match[1]] = match[2]
			if match[2] == "NULL" || match[2] == "__HIVE_DEFAULT_PARTITION__" {
				columns[match[1]] = ""
			}
		}
	}
	return columns
}

// OutputReason is why a table that this program wrote is ignored.
const OutputReason = "an earlier output, of which only the life tables are read, and only if you name its folder alone"

// isBesideManifest reports whether a file seems to lie in an output folder.
func isBesideManifest(name string) bool {
	_, err := os.Stat(filepath.Join(filepath.Dir(name), "manifest.json"))
	return err == nil
}
