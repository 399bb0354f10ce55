package columnar

import (
	"encoding/csv"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// WriteCSV writes the plain columns as text, with a header. Its line n + 1 is the file's row n. Those of the
// constant columns that the file lacks come last.
func (f *File) WriteCSV(w io.Writer, constant map[string]string) (err error) {
	defer damaged(&err)
	out := csv.NewWriter(w)
	header, cells := f.csvHeader(constant)
	if err := out.Write(header); err != nil {
		return err
	}
	texts := make([]func(parquet.Value) string, len(f.names))
	for i, name := range f.names {
		if leaf, ok := f.file.Schema().Lookup(name); ok {
			texts[i] = textOf(leaf.Node.Type())
		}
	}
	const rowsAtOnce = 256
	rows := make([]parquet.Row, rowsAtOnce)
	reader := parquet.NewReader(f.file)
	defer reader.Close()
	for {
		n, failure := reader.ReadRows(rows)
		for _, row := range rows[:n] {
			clear(cells[:len(f.names)])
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

// csvHeader returns the headings that WriteCSV writes, and a row in which only the constant columns are filled.
func (f *File) csvHeader(constant map[string]string) (header, cells []string) {
	header, cells = slices.Clone(f.names), make([]string, len(f.names))
	for _, name := range slices.Sorted(maps.Keys(constant)) {
		if !slices.ContainsFunc(f.names, func(own string) bool { return strings.EqualFold(own, name) }) {
			header, cells = append(header, name), append(cells, constant[name])
		}
	}
	return header, cells
}

const secondsPerDay = 24 * 60 * 60

var oneLine = strings.NewReplacer("\r", " ", "\n", " ")

// textOf returns the function that prints the values of a type with all their digits.
func textOf(t parquet.Type) func(parquet.Value) string {
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	decimal, isDecimal := logical.(*format.DecimalType)
	_, isDate := logical.(*format.DateType)
	integer, isInteger := logical.(*format.IntType)
	timestamp, isTimestamp := logical.(*format.TimestampType)
	switch {
	case isInteger && !integer.IsSigned && t.Kind() == parquet.Int32:
		return func(v parquet.Value) string { return strconv.FormatUint(uint64(v.Uint32()), 10) }
	case isInteger && !integer.IsSigned:
		return func(v parquet.Value) string { return strconv.FormatUint(v.Uint64(), 10) }
	case isTimestamp:
		perSecond := int64(time.Second / timestamp.Unit.Value.Duration())
		return func(v parquet.Value) string { return time.Unix(v.Int64()/perSecond, 0).UTC().Format(time.DateTime) }
	case t.Kind() == parquet.Int96:
		return oldTimestamp
	case isDecimal:
		return func(v parquet.Value) string {
			value, _ := strconv.ParseFloat(fmt.Sprint(unscaled(v), "e", -decimal.Scale), 64)
			return strconv.FormatFloat(value, 'f', -1, 64)
		}
	case isDate:
		return func(v parquet.Value) string {
			return time.Unix(int64(v.Int32())*secondsPerDay, 0).UTC().Format(time.DateOnly)
		}
	case t.Kind() == parquet.Double:
		return func(v parquet.Value) string { return strconv.FormatFloat(v.Double(), 'f', -1, 64) }
	case t.Kind() == parquet.Float:
		return func(v parquet.Value) string { return strconv.FormatFloat(float64(v.Float()), 'f', -1, 32) }
	case t.Kind() == parquet.ByteArray || t.Kind() == parquet.FixedLenByteArray:
		return bytesAsText
	}
	return parquet.Value.String
}

// oldTimestamp prints the timestamps that Spark writes: the nanoseconds of a day, and then its Julian number.
func oldTimestamp(v parquet.Value) string {
	const dayOf1970 = 2440588
	parts := v.Int96()
	days, nanoseconds := int64(parts[2])-dayOf1970, int64(parts[1])<<32|int64(parts[0])
	return time.Unix(days*secondsPerDay, nanoseconds).UTC().Format(time.DateTime)
}

// bytesAsText prints text as it is, and anything else in hexadecimal. Of a long value, such as the outline
// of a region, it prints only the start.
func bytesAsText(v parquet.Value) string {
	const longestText, longestBinary = 500, 32 // in bytes
	content := v.ByteArray()
	if !utf8.Valid(content) || slices.Contains(content, 0) {
		return "0x" + hex.EncodeToString(content[:min(len(content), longestBinary)])
	}
	return oneLine.Replace(strings.ToValidUTF8(string(content[:min(len(content), longestText)]), ""))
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
