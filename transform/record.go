package transform

import (
	"math"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"lifespan/ingest/parsed"
)

// The names of the records' columns.
const (
	yearName     = "year"
	lastYearName = "last_year"
	ageName      = "age"
	mxName       = "mx"
	axName       = "ax"
	exposureName = "exposure"
	eventsName   = "events"
	endName      = "end"
)

// causeMark is the metadata of a cause's column. A cause may have any name, even that of another column.
var causeMark = arrow.NewMetadata([]string{"role"}, []string{"cause"})

// A column is a record's doubles under one name.
type column struct {
	name    string
	isCause bool
	values  []float64
}

func (c *column) add(values []float64) { c.values = append(c.values, values...) }

// A packer fills the buffers of a record, a year at a time.
type packer struct {
	years, lastYears []int32
	columns          []*column
}

func newPacker(rows int) *packer {
	return &packer{years: make([]int32, 0, rows), lastYears: make([]int32, 0, rows)}
}

// column adds a column to the record.
func (p *packer) column(name string) *column {
	c := &column{name: name, values: make([]float64, 0, cap(p.years))}
	p.columns = append(p.columns, c)
	return c
}

// cause adds the column of a cause's shares or deaths.
func (p *packer) cause(name string) *column {
	c := p.column(name)
	c.isCause = true
	return c
}

// endYear closes a year of some rows. The columns that got no values for it get NaN.
func (p *packer) endYear(t *parsed.Table, rows int) {
	for range rows {
		p.years = append(p.years, int32(t.Year))
		p.lastYears = append(p.lastYears, int32(t.LastYear))
	}
	for _, c := range p.columns {
		for len(c.values) < len(p.years) {
			c.values = append(c.values, math.NaN())
		}
	}
}

// record wraps the buffers, without copying them.
func (p *packer) record() arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	wrap := func(field arrow.Field, values []byte) {
		data := array.NewData(field.Type, len(p.years), []*memory.Buffer{nil, memory.NewBufferBytes(values)}, nil, 0, 0)
		fields = append(fields, field)
		arrays = append(arrays, array.MakeFromData(data))
	}
	wrap(arrow.Field{Name: yearName, Type: arrow.PrimitiveTypes.Int32}, arrow.Int32Traits.CastToBytes(p.years))
	wrap(arrow.Field{Name: lastYearName, Type: arrow.PrimitiveTypes.Int32}, arrow.Int32Traits.CastToBytes(p.lastYears))
	for _, c := range p.columns {
		field := arrow.Field{Name: c.name, Type: arrow.PrimitiveTypes.Float64}
		if c.isCause {
			field.Metadata = causeMark
		}
		wrap(field, arrow.Float64Traits.CastToBytes(c.values))
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(len(p.years)))
}

// named returns the first column of a name. The causes come last, so it is never one of theirs.
func named(record arrow.Record, name string) arrow.Array {
	found := record.Schema().FieldIndices(name)
	if found == nil {
		panic("transform: the record has no column " + name)
	}
	return record.Column(found[0])
}

func floatColumn(record arrow.Record, name string) []float64 {
	return named(record, name).(*array.Float64).Float64Values()
}

// causeColumns returns the columns that bear causeMark, in the record's order.
func causeColumns(record arrow.Record) (causes []column) {
	for i, field := range record.Schema().Fields() {
		if field.Metadata.Equal(causeMark) {
			values := record.Column(i).(*array.Float64).Float64Values()
			causes = append(causes, column{name: field.Name, isCause: true, values: values})
		}
	}
	return causes
}

// yearRows are the rows of a record that one year has, from start up to but without end.
type yearRows struct{ year, lastYear, start, end int }

func yearsOf(record arrow.Record) (list []yearRows) {
	years := named(record, yearName).(*array.Int32).Int32Values()
	lastYears := named(record, lastYearName).(*array.Int32).Int32Values()
	for i, year := range years {
		if i == 0 || year != years[i-1] {
			list = append(list, yearRows{year: int(year), lastYear: int(lastYears[i]), start: i})
		}
		list[len(list)-1].end = i + 1
	}
	return list
}

// of returns the year's part of a column. Its capacity ends there, so that no append spills into the next year.
func (r yearRows) of(values []float64) []float64 { return values[r.start:r.end:r.end] }

// known is like of, but returns nil if the year lacks the column.
func (r yearRows) known(values []float64) []float64 {
	if math.IsNaN(values[r.start]) {
		return nil
	}
	return r.of(values)
}
