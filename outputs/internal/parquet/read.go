package parquet

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/apache/thrift/lib/go/thrift"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	format "github.com/xitongsys/parquet-go/parquet"
)

// A Reader reads a file that a Writer made.
type Reader struct {
	file io.ReaderAt
	meta format.FileMetaData
}

// A Column holds a column's values: strings in Text, where null is empty, and all others in
// Numbers, where null is NaN.
type Column struct {
	Text    []string
	Numbers []float64
}

// decodeThrift decodes one of the format's structures from the start of data, and returns the bytes after it.
func decodeThrift(data []byte, into thrift.TStruct) (rest []byte, err error) {
	buffer := &thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(data)}
	err = into.Read(context.Background(), thrift.NewTCompactProtocolConf(buffer, nil))
	return buffer.Bytes(), err
}

// NewReader reads the footer.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	var tail [8]byte // A file ends with its footer's length and then the magic, in four bytes each.
	if _, err := file.ReadAt(tail[:], max(size-8, 0)); err != nil || string(tail[4:]) != magic {
		return nil, errors.New("it does not end as a Parquet file does")
	}
	footer := make([]byte, min(int64(binary.LittleEndian.Uint32(tail[:])), size-8))
	_, err := file.ReadAt(footer, size-8-int64(len(footer)))
	r := &Reader{file: file}
	if err == nil {
		_, err = decodeThrift(footer, &r.meta)
	}
	if err != nil {
		return nil, fmt.Errorf("its footer is damaged: %w", err)
	}
	return r, nil
}

// Rows returns the number of rows that the footer states.
func (r *Reader) Rows() int64 { return r.meta.NumRows }

// Groups returns the number of row groups.
func (r *Reader) Groups() int { return len(r.meta.RowGroups) }

// GroupRows returns the number of rows in a row group.
func (r *Reader) GroupRows(group int) int { return int(r.meta.RowGroups[group].NumRows) }

// Names returns the columns' names.
func (r *Reader) Names() (names []string) {
	for _, element := range r.meta.Schema[min(1, len(r.meta.Schema)):] {
		names = append(names, element.Name)
	}
	return names
}

// Bounds returns the first and the last value that a row group has in a column of strings.
func (r *Reader) Bounds(group, column int) (least, most string) {
	s := r.meta.RowGroups[group].Columns[column].MetaData.Statistics
	return string(s.MinValue), string(s.MaxValue)
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
})

// Read appends a column of a row group to dst.
func (r *Reader) Read(dst *Column, group, column int) (err error) {
	defer func() {
		if failure := recover(); failure != nil { // an index beyond a damaged page
			err = fmt.Errorf("%v", failure)
		}
		if err != nil {
			err = fmt.Errorf("column %d of row group %d is damaged: %w", column+1, group+1, err)
		}
	}()
	meta := r.meta.RowGroups[group].Columns[column].MetaData
	data := make([]byte, meta.TotalCompressedSize)
	start := meta.DataPageOffset
	if meta.DictionaryPageOffset != nil {
		start = *meta.DictionaryPageOffset
	}
	if _, err := r.file.ReadAt(data, start); err != nil {
		return err
	}
	var words []string
	for len(data) > 0 {
		var header format.PageHeader
		data, err = decodeThrift(data, &header)
		if err != nil {
			return err
		}
		page, err := unpack(meta.Codec, data[:header.CompressedPageSize])
		if err != nil {
			return err
		}
		data = data[header.CompressedPageSize:]
		if header.Type == format.PageType_DATA_PAGE {
			dst.appendPage(meta.Type, header.DataPageHeader, page, words)
			continue
		}
		for len(page) > 0 {
			end := 4 + binary.LittleEndian.Uint32(page)
			words = append(words, string(page[4:end]))
			page = page[end:]
		}
	}
	return nil
}

// unpack decompresses a page.
func unpack(codec format.CompressionCodec, page []byte) ([]byte, error) {
	switch codec {
	case format.CompressionCodec_SNAPPY:
		return s2.Decode(nil, page)
	case format.CompressionCodec_ZSTD:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, err
		}
		return decoder.DecodeAll(page, nil)
	}
	return page, nil
}

// appendPage decodes a data page. It knows only the forms that an Encoder writes: the definition levels are one
// run, as appendPresence describes, and text is indexes into words.
func (c *Column) appendPage(kind format.Type, header *format.DataPageHeader, page []byte, words []string) {
	rows := int(header.NumValues)
	end := 4 + binary.LittleEndian.Uint32(page)
	run, used := binary.Uvarint(page[4:])
	bitmap := page[4+used : end]
	values := page[end:]
	isNull := func(i int) bool { return run&1 == 1 && bitmap[i>>3]>>(i&7)&1 == 0 }
	if kind == format.Type_BYTE_ARRAY {
		c.Text = slices.Grow(c.Text, rows)
		c.appendText(values, rows, words, isNull)
		return
	}
	c.Numbers = slices.Grow(c.Numbers, rows)
	for i, n := 0, 0; i < rows; i++ {
		if isNull(i) {
			c.Numbers = append(c.Numbers, math.NaN())
			continue
		}
		switch {
		case kind == format.Type_DOUBLE && header.Encoding == format.Encoding_PLAIN:
			c.Numbers = append(c.Numbers, math.Float64frombits(binary.LittleEndian.Uint64(values[8*n:])))
		case kind == format.Type_DOUBLE:
			var word uint64
			for b := range 8 {
				word |= uint64(values[b*(len(values)/8)+n]) << (8 * b)
			}
			c.Numbers = append(c.Numbers, math.Float64frombits(word))
		case kind == format.Type_INT32:
			c.Numbers = append(c.Numbers, float64(int32(binary.LittleEndian.Uint32(values[4*n:]))))
		default:
			c.Numbers = append(c.Numbers, float64(values[n/8]>>(n%8)&1))
		}
		n++
	}
}

// appendText decodes the runs of indexes that appendRuns writes.
func (c *Column) appendText(values []byte, rows int, words []string, isNull func(int) bool) {
	var left uint64
	index, at := 0, 1 // the first byte is the width of an index in bits
	for i := range rows {
		if isNull(i) {
			c.Text = append(c.Text, "")
			continue
		}
		if left == 0 {
			run, used := binary.Uvarint(values[at:])
			left = run >> 1
			index = 0
			at += used
			for shift := 0; shift < int(values[0]); shift, at = shift+8, at+1 {
				index |= int(values[at]) << shift
			}
		}
		c.Text = append(c.Text, words[index])
		left--
	}
}
