package transform

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"lifespan/ingest/parsed"
	"lifespan/measures"
)

// A Series is the unit of work: one population, subgroup and sex, in all its years. Each record
// has a row for each year and age, and starts with the columns year, last_year and age. Its
// buffers are Go's own, so it need not be released.
type Series struct {
	parsed.Key
	// Tables goes on with mx, ax and exposure, and then each cause's share of the deaths.
	// What a year lacks is NaN.
	Tables arrow.Record
	// Deaths and Births go on with events and exposure, on the input's own ages.
	Deaths, Births arrow.Record
	// Parts are the subgroups that the series is the whole of.
	Parts []*Series
}

// A Year is one life table of a Series. Its slices are the record's own buffers.
type Year struct {
	Year, LastYear int
	measures.Table
	Exposure []float64   // nil if not known
	Shares   [][]float64 // by cause and age; nil if the year has no causes
}

// Counts are a year's deaths or births. The slices are the record's own buffers.
type Counts struct {
	Year, LastYear        int
	Age, Events, Exposure []float64
}

var (
	tableColumns = []string{"age", "mx", "ax", "exposure"}
	countsNames  = []string{"age", "events", "exposure"}
)

// Causes returns the causes that any year has, sorted.
func (s *Series) Causes() (names []string) {
	for _, field := range s.Tables.Schema().Fields()[2+len(tableColumns):] {
		names = append(names, field.Name)
	}
	return names
}

// Years returns the life tables in order.
func (s *Series) Years() (years []Year) {
	eachYear(s.Tables, func(year, lastYear int, columns [][]float64) {
		y := Year{Year: year, LastYear: lastYear, Table: measures.Table{Age: columns[0], Mx: columns[1], Ax: columns[2], Sex: s.Sex}}
		if !math.IsNaN(columns[3][0]) {
			y.Exposure = columns[3]
		}
		if shares := columns[len(tableColumns):]; len(shares) > 0 && !math.IsNaN(shares[0][0]) {
			y.Shares = slices.Clone(shares)
		}
		years = append(years, y)
	})
	return years
}

// CountsOf returns the years of a Series' Deaths or Births in order.
func CountsOf(record arrow.Record) (counts []Counts) {
	eachYear(record, func(year, lastYear int, columns [][]float64) {
		counts = append(counts, Counts{year, lastYear, columns[0], columns[1], columns[2]})
	})
	return counts
}

func eachYear(record arrow.Record, visit func(year, lastYear int, columns [][]float64)) {
	years := record.Column(0).(*array.Int32).Int32Values()
	lastYears := record.Column(1).(*array.Int32).Int32Values()
	columns := make([][]float64, record.NumCols()-2)
	for start, end := 0, 0; start < len(years); start = end {
		for end < len(years) && years[end] == years[start] {
			end++
		}
		for c := range columns {
			columns[c] = record.Column(2 + c).(*array.Float64).Float64Values()[start:end:end]
		}
		visit(int(years[start]), int(lastYears[start]), columns)
	}
}

// A packer fills the buffers of a record, a year at a time.
type packer struct {
	years, lastYears []int32
	names            []string
	columns          [][]float64
}

func newPacker(names []string, rows int) *packer {
	p := &packer{years: make([]int32, 0, rows), lastYears: make([]int32, 0, rows), names: names}
	for range names {
		p.columns = append(p.columns, make([]float64, 0, rows))
	}
	return p
}

// add appends a year. Columns that are nil or left out are NaN.
func (p *packer) add(t *parsed.Table, columns ...[]float64) {
	for range columns[0] {
		p.years = append(p.years, int32(t.Year))
		p.lastYears = append(p.lastYears, int32(t.LastYear))
	}
	for c := range p.columns {
		if c < len(columns) {
			p.columns[c] = append(p.columns[c], columns[c]...)
		}
		for len(p.columns[c]) < len(p.years) {
			p.columns[c] = append(p.columns[c], math.NaN())
		}
	}
}

func (p *packer) record() arrow.Record {
	var fields []arrow.Field
	var arrays []arrow.Array
	wrap := func(name string, kind arrow.DataType, values []byte) {
		data := array.NewData(kind, len(p.years), []*memory.Buffer{nil, memory.NewBufferBytes(values)}, nil, 0, 0)
		fields = append(fields, arrow.Field{Name: name, Type: kind})
		arrays = append(arrays, array.MakeFromData(data))
	}
	wrap("year", arrow.PrimitiveTypes.Int32, arrow.Int32Traits.CastToBytes(p.years))
	wrap("last_year", arrow.PrimitiveTypes.Int32, arrow.Int32Traits.CastToBytes(p.lastYears))
	for c, name := range p.names {
		wrap(name, arrow.PrimitiveTypes.Float64, arrow.Float64Traits.CastToBytes(p.columns[c]))
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), arrays, int64(len(p.years)))
}

func (d *draft) pack() *Series {
	var causes []string
	rows := 0
	for _, y := range d.years {
		rows += len(y.table.Age)
		for _, cause := range y.source.Causes {
			causes = append(causes, cause.Name)
		}
	}
	slices.Sort(causes)
	causes = slices.Compact(causes)
	tables := newPacker(slices.Concat(tableColumns, causes), rows)
	for _, y := range d.years {
		tables.add(y.source, append([][]float64{y.table.Age, y.table.Mx, y.table.Ax, y.exposure}, y.shares(causes)...)...)
	}
	return &Series{Key: d.Key, Tables: tables.record(), Deaths: packCounts(d.counts, parsed.Deaths), Births: packCounts(d.births, parsed.Births)}
}

func packCounts(tables []parsed.Table, events parsed.Column) arrow.Record {
	rows := 0
	for i := range tables {
		rows += len(tables[i].Age)
	}
	p := newPacker(countsNames, rows)
	for i, t := range tables {
		p.add(&tables[i], t.Age, t.Values[events], t.Values[parsed.Exposure])
	}
	return p.record()
}

// shares returns each cause's share of the deaths at the life table's ages, or nil if the year
// has no causes.
func (y *builtYear) shares(names []string) [][]float64 {
	t := y.source
	n := len(y.table.Age)
	if t.Causes == nil {
		return nil
	}
	shares := make([][]float64, len(names))
	total := make([]float64, n)
	for c := range shares {
		shares[c] = make([]float64, n)
	}
	for _, cause := range t.Causes {
		values := cause.Values[:n] // a table from rates ends early, and one from counts pools its top
		if t.Values[parsed.Deaths] != nil {
			values = regroup(cause.Values, t.Age, y.table.Age)
		}
		c, _ := slices.BinarySearch(names, cause.Name)
		for i, value := range values {
			shares[c][i] = value
			total[i] = total[i] + value
		}
	}
	for _, share := range shares {
		for i, sum := range total {
			if sum > 0 {
				share[i] /= sum
			}
		}
	}
	return shares
}
