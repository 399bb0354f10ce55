// Package columnar reads Parquet files, whichever program wrote them.
package columnar

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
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
func Open(content *io.SectionReader) (f *File, err error) {
	defer damaged(&err)
	file, err := parquet.OpenFile(content, content.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	for _, group := range file.Metadata().RowGroups {
		if group.TotalByteSize > MaxGroup {
			return nil, fmt.Errorf("a row group is larger than the limit of %d GiB", MaxGroup>>30)
		}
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

// WriteCSV writes the plain columns as text, with a header. Its line n + 1 is the file's row n.
func (f *File) WriteCSV(w io.Writer) (err error) {
	defer damaged(&err)
	out := csv.NewWriter(w)
	if err := out.Write(f.names); err != nil {
		return err
	}
	texts := make([]func(parquet.Value) string, len(f.names))
	for i, name := range f.names {
		if leaf, ok := f.file.Schema().Lookup(name); ok {
			texts[i] = textOf(leaf.Node.Type())
		}
	}
	rows, cells := make([]parquet.Row, 256), make([]string, len(f.names))
	reader := parquet.NewReader(f.file)
	defer reader.Close()
	for {
		n, failure := reader.ReadRows(rows)
		for _, row := range rows[:n] {
			clear(cells)
			for _, value := range row {
				if i := value.Column(); texts[i] != nil && !value.IsNull() {
					cells[i] = texts[i](value)
				}
			}
			if err := out.Write(cells); err != nil {
				return err
			}
		}
		if failure != nil {
			out.Flush()
			return errors.Join(unlessEOF(failure), out.Error())
		}
	}
}

var oneLine = strings.NewReplacer("\r", " ", "\n", " ")

// textOf returns the function that prints the values of a type with all their digits.
func textOf(t parquet.Type) func(parquet.Value) string {
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	decimal, isDecimal := logical.(*format.DecimalType)
	_, isDate := logical.(*format.DateType)
	switch {
	case isDecimal:
		return func(v parquet.Value) string {
			value, _ := strconv.ParseFloat(fmt.Sprint(unscaled(v), "e", -decimal.Scale), 64)
			return strconv.FormatFloat(value, 'f', -1, 64)
		}
	case isDate:
		return func(v parquet.Value) string {
			return time.Unix(int64(v.Int32())*24*60*60, 0).UTC().Format(time.DateOnly)
		}
	case t.Kind() == parquet.Double:
		return func(v parquet.Value) string { return strconv.FormatFloat(v.Double(), 'f', -1, 64) }
	case t.Kind() == parquet.Float:
		return func(v parquet.Value) string { return strconv.FormatFloat(float64(v.Float()), 'f', -1, 32) }
	}
	return func(v parquet.Value) string { return oneLine.Replace(v.String()) }
}

// unscaled returns a decimal's digits. A long one is stored as bytes in two's complement.
func unscaled(v parquet.Value) string {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return v.String()
	}
	digits := v.ByteArray()
	n := new(big.Int).SetBytes(digits)
	if len(digits) > 0 && digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return n.String()
}
