// Package columnar reads Parquet files, whichever program wrote them.
package columnar

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// MaxGroup is the largest unpacked size of a row group, which may have to be held in memory.
const MaxGroup = 2 << 30

// A File is an open Parquet file.
type File struct {
	file *parquet.File
	// names holds the plain columns' names by their position, and "" for the parts of nested ones.
	names []string
}

// damaged turns a panic of the library, which trusts some lengths in a file, into an error like its others.
func damaged(err *error) {
	if failure := recover(); failure != nil {
		*err = fmt.Errorf("%v", failure)
	}
	if *err != nil && !errors.Is(*err, io.ErrClosedPipe) {
		*err = fmt.Errorf("expected a whole Parquet file, found a damaged one (%w); write or copy it again", *err)
	}
}

// Open reads a file's footer.
func Open(content *io.SectionReader) (*File, error) {
	f, err := readFooter(content)
	if err != nil {
		return nil, err
	}
	for _, group := range f.file.Metadata().RowGroups {
		if group.TotalByteSize > MaxGroup {
			return nil, fmt.Errorf("a row group is larger than the limit of %d GiB; "+
				"write the file again with smaller row groups", MaxGroup>>30)
		}
	}
	return f, nil
}

func readFooter(content *io.SectionReader) (f *File, err error) {
	defer damaged(&err)
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	f = &File{file: file}
	for _, path := range file.Schema().Columns() {
		name := ""
		if leaf, _ := file.Schema().Lookup(path...); len(path) == 1 && leaf.MaxRepetitionLevel == 0 {
			name = path[0]
		}
		f.names = append(f.names, name)
	}
	return f, nil
}

// IsOutput reports whether this program wrote the file.
func (f *File) IsOutput() bool { return strings.HasPrefix(f.file.Metadata().CreatedBy, "lifespan") }

// Groups returns the number of row groups.
func (f *File) Groups() int { return len(f.file.RowGroups()) }

// A Column holds the values of one column in one row group.
type Column []parquet.Value

// Columns returns some columns of a row group. One that the file lacks is nil.
func (f *File) Columns(group int, names ...string) (columns []Column, err error) {
	defer damaged(&err)
	columns = make([]Column, len(names))
	for n, name := range names {
		if i := slices.Index(f.names, name); i >= 0 {
			columns[n], err = values(f.file.RowGroups()[group].ColumnChunks()[i])
			if err == nil && int64(len(columns[n])) != f.file.RowGroups()[group].NumRows() {
				err = errors.New("a column lacks rows")
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return columns, nil
}

// values reads all the pages of one column of a row group.
func values(chunk parquet.ColumnChunk) (all Column, err error) {
	pages := chunk.Pages()
	defer pages.Close()
	for {
		page, err := pages.ReadPage()
		if err != nil {
			return all, unlessEOF(err)
		}
		// The page is not released, as text points into it.
		first := len(all)
		all = append(all, make(Column, page.NumValues())...)
		for reader := page.Values(); first < len(all); {
			n, err := reader.ReadValues(all[first:])
			first += n
			if err != nil && first < len(all) {
				return nil, err
			}
		}
	}
}

func unlessEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Repeats reports whether a row has the value of the row before it.
func (c Column) Repeats(row int) bool { return parquet.Equal(c[row], c[row-1]) }
