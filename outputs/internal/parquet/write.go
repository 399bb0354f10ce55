package parquet

import (
	"context"
	"encoding/binary"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/thrift/lib/go/thrift"
	format "github.com/xitongsys/parquet-go/parquet"
)

const magic = "PAR1"

// createdBy has the form that parquet.thrift gives. It names this writer's version and not the
// program's, so that an unchanged table keeps its bytes from one build to the next.
const createdBy = "lifespan version 1.1.0 (build stable)"

// A Writer appends row groups to a file.
type Writer struct {
	out    io.Writer
	schema *arrow.Schema
	groups []*RowGroup
	starts []int64
	size   int64
}

// NewWriter starts a file.
func NewWriter(out io.Writer, schema *arrow.Schema) (*Writer, error) {
	_, err := io.WriteString(out, magic)
	return &Writer{out: out, schema: schema, size: int64(len(magic))}, err
}

func (g *RowGroup) size() (n int64) {
	for _, c := range g.chunks {
		n += c.size
	}
	return n
}

// record notes a row group and its place in the file, for the footer.
func (w *Writer) record(g *RowGroup) {
	w.groups = append(w.groups, g)
	w.starts = append(w.starts, w.size)
	w.size += g.size()
}

// Append writes a row group, and recycles its bytes.
func (w *Writer) Append(g *RowGroup) error {
	w.record(g)
	return g.data.drain(w.out)
}

// Copy appends the i-th row group of another Writer, whose file it reads.
func (w *Writer) Copy(from *Writer, file io.ReaderAt, i int, buffer []byte) error {
	g := from.groups[i]
	w.record(g)
	_, err := io.CopyBuffer(w.out, io.NewSectionReader(file, from.starts[i], g.size()), buffer)
	return err
}

// Rows returns the number of rows written.
func (w *Writer) Rows() (n int64) {
	for _, g := range w.groups {
		n += g.rows
	}
	return n
}

func physicalType(t arrow.DataType) format.Type {
	return map[arrow.Type]format.Type{
		arrow.BOOL:       format.Type_BOOLEAN,
		arrow.INT32:      format.Type_INT32,
		arrow.FLOAT64:    format.Type_DOUBLE,
		arrow.DICTIONARY: format.Type_BYTE_ARRAY,
	}[t.ID()]
}

// Close writes the footer.
func (w *Writer) Close() error {
	meta := &format.FileMetaData{
		Version: 1, NumRows: w.Rows(), CreatedBy: new(createdBy), RowGroups: []*format.RowGroup{},
		Schema: []*format.SchemaElement{{Name: "schema", NumChildren: new(int32(w.schema.NumFields()))}},
	}
	for _, field := range w.schema.Fields() {
		element := &format.SchemaElement{
			Name: field.Name, Type: new(physicalType(field.Type)),
			RepetitionType: new(format.FieldRepetitionType_OPTIONAL),
		}
		if field.Type.ID() == arrow.DICTIONARY {
			element.ConvertedType = new(format.ConvertedType_UTF8)
			element.LogicalType = &format.LogicalType{STRING: &format.StringType{}}
		}
		meta.Schema = append(meta.Schema, element)
		meta.ColumnOrders = append(meta.ColumnOrders, &format.ColumnOrder{TYPE_ORDER: &format.TypeDefinedOrder{}})
	}
	for i, g := range w.groups {
		meta.RowGroups = append(meta.RowGroups, g.metadata(meta.Schema[1:], w.starts[i]))
	}
	footer := thrift.NewTMemoryBuffer()
	if err := meta.Write(context.Background(), thrift.NewTCompactProtocolConf(footer, nil)); err != nil {
		return err
	}
	_, err := w.out.Write(append(binary.LittleEndian.AppendUint32(footer.Bytes(), uint32(footer.Len())), magic...))
	return err
}

// metadata returns the footer's entry for a row group that starts at an offset in the file.
func (g *RowGroup) metadata(columns []*format.SchemaElement, offset int64) *format.RowGroup {
	group := &format.RowGroup{NumRows: g.rows, FileOffset: new(offset), TotalCompressedSize: new(g.size())}
	for i := range g.chunks {
		c := &g.chunks[i]
		column := &format.ColumnMetaData{
			Type: *columns[i].Type, PathInSchema: []string{columns[i].Name}, Codec: g.codec, NumValues: g.rows,
			Encodings:             []format.Encoding{format.Encoding_RLE, c.encoding},
			TotalUncompressedSize: c.plainSize, TotalCompressedSize: c.size, DataPageOffset: offset + c.dictionarySize,
			Statistics: &format.Statistics{NullCount: &c.nulls, MinValue: c.least, MaxValue: c.most},
		}
		if c.dictionarySize > 0 {
			column.DictionaryPageOffset = new(offset)
			column.Encodings = append(column.Encodings, format.Encoding_PLAIN)
		}
		group.Columns = append(group.Columns, &format.ColumnChunk{MetaData: column})
		group.TotalByteSize += c.plainSize
		offset += c.size
	}
	return group
}
