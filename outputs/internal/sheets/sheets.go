// Package sheets writes rows for a spreadsheet, as CSV or as a workbook. Text from the input stays text in both.
package sheets

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"

	"lifespan/outputs"
)

// The formats.
const (
	CSV  = "csv"
	XLSX = "xlsx"
)

// MostRows is the number of rows that a workbook's sheet holds below its header.
const MostRows = excelize.TotalRows - 1

// A Row gives its cells by the names of their columns. Null is empty text, or NaN.
type Row interface {
	Text(column string) string
	Number(column string) float64
}

// A Sheet takes the rows of one table, and must be closed.
type Sheet struct {
	out     io.Writer
	columns []outputs.Column
	err     error // the first failure to write

	csv    *csv.Writer
	record []string

	book   *excelize.File
	stream *excelize.StreamWriter
	rows   int
}

// New starts a table in a format. A workbook names its first sheet so, and says on its second what the
// table and each column hold.
func New(out io.Writer, format, name, about string, columns []outputs.Column) (s *Sheet, err error) {
	s = &Sheet{out: out, columns: columns}
	var header []any
	for _, c := range columns {
		s.record, header = append(s.record, c.Name), append(header, c.Name)
	}
	if format == CSV {
		s.csv = csv.NewWriter(out)
		return s, s.csv.Write(s.record)
	}
	s.book = excelize.NewFile()
	err = errors.Join(s.book.SetSheetName("Sheet1", name), s.explain(about))
	if err == nil {
		s.stream, err = s.book.NewStreamWriter(name)
	}
	if err != nil {
		return nil, errors.Join(err, s.book.Close())
	}
	s.err = s.stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
	s.addCells(header)
	return s, nil
}

// explain adds the sheet on the columns.
func (s *Sheet) explain(about string) error {
	const name = "columns"
	lines := [][]string{{"column", "type", "unit", "meaning"}}
	for _, c := range s.columns {
		lines = append(lines, []string{c.Name, c.Type.String(), c.Unit, c.Doc})
	}
	_, err := s.book.NewSheet(name)
	for i, line := range append(lines, nil, []string{about}) {
		err = errors.Join(err, s.book.SetSheetRow(name, fmt.Sprint("A", i+1), &line))
	}
	return errors.Join(err, s.book.SetColWidth(name, "A", "C", 20))
}

// Add adds a row. A failure shows in Err and in Close.
func (s *Sheet) Add(row Row) {
	if s.csv != nil {
		for i, c := range s.columns {
			s.record[i] = csvCell(row, c)
		}
		s.err = cmp.Or(s.err, s.csv.Write(s.record))
		return
	}
	cells := make([]any, len(s.columns))
	for i, c := range s.columns {
		cells[i] = bookCell(row, c)
	}
	s.addCells(cells)
}

func (s *Sheet) addCells(cells []any) {
	s.rows++
	s.err = cmp.Or(s.err, s.stream.SetRow("A"+strconv.Itoa(s.rows), cells))
}

// csvCell writes a cell with all its digits. Only a very small number gets an exponent.
func csvCell(row Row, c outputs.Column) string {
	if c.Type == outputs.Text {
		return Text(row.Text(c.Name))
	}
	switch number := row.Number(c.Name); {
	case math.IsNaN(number):
		return ""
	case c.Type == outputs.Boolean:
		return strconv.FormatBool(number == 1)
	case math.Abs(number) < 1e-5 && number != 0:
		return strconv.FormatFloat(number, 'e', -1, 64)
	default:
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
}

// bookCell returns a cell's value, or nil for null. A workbook marks text as such, so it needs no guard.
func bookCell(row Row, c outputs.Column) any {
	switch {
	case c.Type == outputs.Text && row.Text(c.Name) != "":
		return printable(row.Text(c.Name))
	case c.Type == outputs.Text || math.IsNaN(row.Number(c.Name)):
		return nil
	case c.Type == outputs.Boolean:
		return row.Number(c.Name) == 1
	}
	return row.Number(c.Name)
}

// Err returns the first failure to write.
func (s *Sheet) Err() error { return s.err }

// Close writes what is left.
func (s *Sheet) Close() error {
	if s.csv != nil {
		s.csv.Flush()
		return s.csv.Error()
	}
	if s.err == nil {
		s.err = s.stream.Flush()
	}
	if s.err == nil {
		s.err = s.book.Write(s.out)
	}
	return errors.Join(s.err, s.book.Close())
}

// Text returns a cell of CSV that a spreadsheet does not take for a formula, and a terminal does not act on.
func Text(text string) string {
	text = printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// printable writes out, as \x1b, the characters that a terminal would act on or that reorder the text around them.
func printable(text string) string {
	i := strings.IndexFunc(text, func(c rune) bool {
		return unicode.In(c, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	})
	if i < 0 {
		return text
	}
	control := []rune(text[i:])[0]
	return printable(strings.ReplaceAll(text, string(control), strings.Trim(strconv.QuoteRuneToASCII(control), "'")))
}
