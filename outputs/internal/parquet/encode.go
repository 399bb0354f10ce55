// Package parquet writes Arrow records as Parquet, and reads back what it wrote.
//
// It uses parquet-go for the format's metadata, and fills the pages itself, straight from the
// Arrow buffers. The library's own page writers box every value, and count nulls wrongly, which
// makes DuckDB drop rows. Row groups are encoded anywhere and appended in order, so the bytes do
// not depend on the number of workers.
package parquet

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/endian"
	"github.com/apache/thrift/lib/go/thrift"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	format "github.com/xitongsys/parquet-go/parquet"
)

// Text is the Arrow type of a column of strings. The others are Int32, Float64 and Boolean.
var Text = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}

var codecs = map[string]format.CompressionCodec{
	"snappy": format.CompressionCodec_SNAPPY,
	"zstd":   format.CompressionCodec_ZSTD,
	"none":   format.CompressionCodec_UNCOMPRESSED,
}

// A RowGroup is an encoded record: for each column, one page and perhaps a dictionary.
type RowGroup struct {
	rows   int64
	codec  format.CompressionCodec
	chunks []chunk
	data   segments
}

// A chunk is what the footer needs to know of one column of a row group.
type chunk struct {
	size, plainSize, dictionarySize int64
	nulls                           int64
	encoding                        format.Encoding
	least, most                     []byte
}

// An Encoder encodes records. It serves one goroutine.
type Encoder struct {
	// Split writes doubles as byte streams, which compress better but which some readers lack.
	Split bool

	codec    format.CompressionCodec
	zstd     *zstd.Encoder
	header   *thrift.TMemoryBuffer
	protocol thrift.TProtocol
	// Scratch space.
	page, packed []byte
	floats       []float64
	ints         []int32
}

// NewEncoder returns an Encoder for the compression snappy, zstd or none.
func NewEncoder(compression string) (*Encoder, error) {
	codec, ok := codecs[compression]
	if !ok {
		return nil, fmt.Errorf("unknown compression %q", compression)
	}
	e := &Encoder{codec: codec, header: thrift.NewTMemoryBuffer()}
	e.protocol = thrift.NewTCompactProtocolConf(e.header, nil)
	var err error
	if codec == format.CompressionCodec_ZSTD {
		e.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1),
			zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithAllLitEntropyCompression(true))
	}
	return e, err
}

// Encode encodes a record whose arrays start at offset 0. The record is free afterwards.
func (e *Encoder) Encode(record arrow.Record) *RowGroup {
	g := &RowGroup{rows: record.NumRows(), codec: e.codec, chunks: make([]chunk, record.NumCols())}
	for i, column := range record.Columns() {
		e.encodeColumn(g, &g.chunks[i], column)
	}
	return g
}

// encodeColumn appends a column's pages to a row group, and describes them in c.
func (e *Encoder) encodeColumn(g *RowGroup, c *chunk, column arrow.Array) {
	c.nulls = int64(column.NullN())
	empty := column.NullN() == column.Len()
	if text, ok := column.(*array.Dictionary); ok && !empty {
		e.dictionaryPage(g, c, text.Dictionary().(*array.String))
	}
	page := appendPresence(e.page[:0], column)
	switch column := column.(type) {
	case *array.Float64:
		values := present(column, column.Float64Values(), &e.floats)
		if e.Split && !empty {
			c.encoding = format.Encoding_BYTE_STREAM_SPLIT
			page = appendSplit(page, values)
		} else {
			page = appendDoubles(page, values)
		}
	case *array.Int32:
		values := present(column, column.Int32Values(), &e.ints)
		if !empty {
			page = appendInts(page, values)
			least, most := values[0], values[0]
			for _, v := range values {
				least = min(least, v)
				most = max(most, v)
			}
			c.least = appendInts(nil, []int32{least})
			c.most = appendInts(nil, []int32{most})
		}
	case *array.Dictionary:
		if !empty {
			indexes := present(column, column.Indices().(*array.Int32).Int32Values(), &e.ints)
			c.encoding = format.Encoding_RLE_DICTIONARY
			page = appendRuns(page, indexes, column.Dictionary().Len())
		}
	case *array.Boolean:
		page = appendBooleans(page, column)
	}
	e.page = page
	header := &format.DataPageHeader{
		NumValues:               int32(column.Len()),
		Encoding:                c.encoding,
		DefinitionLevelEncoding: format.Encoding_RLE,
		RepetitionLevelEncoding: format.Encoding_RLE,
	}
	e.addPage(g, c, &format.PageHeader{Type: format.PageType_DATA_PAGE, DataPageHeader: header})
}

// dictionaryPage appends the page of a column's words. None may be unused, as the column's bounds are taken from
// them.
func (e *Encoder) dictionaryPage(g *RowGroup, c *chunk, words *array.String) {
	least := words.Value(0)
	most := words.Value(0)
	e.page = e.page[:0]
	for i := range words.Len() {
		word := words.Value(i)
		e.page = append(binary.LittleEndian.AppendUint32(e.page, uint32(len(word))), word...)
		least = min(least, word)
		most = max(most, word)
	}
	c.least = append([]byte{}, least...)
	c.most = append([]byte{}, most...)
	header := &format.DictionaryPageHeader{NumValues: int32(words.Len())}
	e.addPage(g, c, &format.PageHeader{Type: format.PageType_DICTIONARY_PAGE, DictionaryPageHeader: header})
	c.dictionarySize = c.size
}

// addPage compresses e.page, and appends it with its header to the row group.
func (e *Encoder) addPage(g *RowGroup, c *chunk, header *format.PageHeader) {
	packed := e.page
	switch e.codec {
	case format.CompressionCodec_SNAPPY:
		e.packed = slices.Grow(e.packed[:0], s2.MaxEncodedLen(len(e.page)))
		packed = s2.EncodeSnappy(e.packed[:cap(e.packed)], e.page)
	case format.CompressionCodec_ZSTD:
		e.packed = e.zstd.EncodeAll(e.page, e.packed[:0])
		packed = e.packed
	}
	header.UncompressedPageSize = int32(len(e.page))
	header.CompressedPageSize = int32(len(packed))
	e.header.Reset()
	_ = header.Write(context.Background(), e.protocol) // writing to memory cannot fail
	g.data.append(e.header.Bytes())
	g.data.append(packed)
	c.size += int64(e.header.Len() + len(packed))
	c.plainSize += int64(e.header.Len() + len(e.page))
}

// present returns the values that are not null, in scratch if any is.
func present[T any](column arrow.Array, values []T, scratch *[]T) []T {
	if column.NullN() == 0 {
		return values
	}
	kept := (*scratch)[:0]
	valid := column.NullBitmapBytes()
	for i, v := range values {
		if bitutil.BitIsSet(valid, i) {
			kept = append(kept, v)
		}
	}
	*scratch = kept
	return kept
}

// appendPresence appends the definition levels, which say which values are not null. They are a
// length of four bytes and then runs. A run starts with its count times two, plus one if it is
// packed bits and not one repeated value. Arrow's bitmap has the order of those bits, and is copied
// as it is.
func appendPresence(page []byte, column arrow.Array) []byte {
	start := len(page)
	page = append(page, 0, 0, 0, 0)
	n := column.Len()
	if column.NullN() == 0 {
		page = append(binary.AppendUvarint(page, uint64(n)<<1), 1)
	} else {
		groups := (n + 7) / 8
		page = append(binary.AppendUvarint(page, uint64(groups)<<1|1), column.NullBitmapBytes()[:groups]...)
	}
	binary.LittleEndian.PutUint32(page[start:], uint32(len(page)-start-4))
	return page
}

func appendInts(page []byte, values []int32) []byte {
	if !endian.IsBigEndian {
		return append(page, arrow.Int32Traits.CastToBytes(values)...)
	}
	for _, v := range values {
		page = binary.LittleEndian.AppendUint32(page, uint32(v))
	}
	return page
}

func appendDoubles(page []byte, values []float64) []byte {
	if !endian.IsBigEndian {
		return append(page, arrow.Float64Traits.CastToBytes(values)...)
	}
	for _, v := range values {
		page = binary.LittleEndian.AppendUint64(page, math.Float64bits(v))
	}
	return page
}

// appendBooleans appends the values that are not null, as one bit each.
func appendBooleans(page []byte, column *array.Boolean) []byte {
	for i, n := 0, 0; i < column.Len(); i++ {
		if column.IsNull(i) {
			continue
		}
		if n%8 == 0 {
			page = append(page, 0)
		}
		if column.Value(i) {
			page[len(page)-1] |= 1 << (n % 8)
		}
		n++
	}
	return page
}

// appendRuns appends dictionary indexes: their width in bits, and then for each run of equal ones
// its count times two and the index in whole bytes.
func appendRuns(page []byte, indexes []int32, words int) []byte {
	width := max(bits.Len(uint(words-1)), 1)
	page = append(page, byte(width))
	for len(indexes) > 0 {
		n := 1
		if words == 1 {
			n = len(indexes)
		}
		for n < len(indexes) && indexes[n] == indexes[0] {
			n++
		}
		page = binary.AppendUvarint(page, uint64(n)<<1)
		for shift := 0; shift < width; shift += 8 {
			page = append(page, byte(indexes[0]>>shift))
		}
		indexes = indexes[n:]
	}
	return page
}

// appendSplit appends all the first bytes of the values, then all the second, and so on. The
// signs and exponents then lie together, and they are all that compresses.
func appendSplit(page []byte, values []float64) []byte {
	n, start := len(values), len(page)
	page = slices.Grow(page, 8*n)[:start+8*n]
	streams := page[start:]
	for i := splitBlocks(streams, values); i < n; i++ {
		for b, v := 0, math.Float64bits(values[i]); b < 8; b, v = b+1, v>>8 {
			streams[b*n+i] = byte(v)
		}
	}
	return page
}
