// Package sheet reads a table of text however it was saved. It settles the encoding, the line
// ends, the title rows, the separator and the decimal mark once for all formats, and knows how
// people spell columns, numbers, ages, years and sexes.
package sheet

import (
	"bufio"
	"bytes"
	"io"
	"slices"

	"lifespan/ingest/parsed"
)

const (
	// MaxLine is the longest line, in bytes.
	MaxLine = 1 << 20
	// MaxErrors is the number of errors after which a file is given up.
	MaxErrors = 20
)

// Options settle what a file leaves open.
type Options struct {
	Encoding string // of files without a byte-order mark; empty to detect
	Decimal  string // "." or ","; empty to detect
	// HeaderLine is the header's line, or 0 to find it. Headings are then names that it is known to have.
	HeaderLine int
	Headings   []string
	// Guess takes the line above the first numbers as the header, if no line has known names.
	Guess bool
	// ByAges takes the line above the first run of ages as the header, whatever the names.
	ByAges bool
	// Workbook says that the text is a sheet's cells, which no stray separator can have shifted.
	Workbook bool
	// Merged, if set, reports whether a cell only repeats the one above it, with which it is merged.
	Merged func(line, column int) bool
}

// Conventions are a format's own ways of writing its rows. Set them before the first row is read.
type Conventions struct {
	// Until is how the line starts that ends the table.
	Until string
	// Sections says that a row with only its first cell heads the rows below it.
	Sections bool
	// Flags says that letters may follow a number, as in "2441864 b".
	Flags bool
	// Whole says that the numbers are counts, so that 58,687 and 58.687 have thousands.
	Whole bool
	// Legacy says that text which is not UTF-8 is known to be Windows-1252.
	Legacy bool
	// Overlong lets a row have too many cells, for the format to deal with.
	Overlong bool
	// Suppressed is the mark of a suppressed number, beside the usual words.
	Suppressed string
}

// A Reader steps through the rows below a header. Its methods that read a cell log what is
// wrong with it, so a format needs to ask only once a row whether the row is Sound.
type Reader struct {
	File string
	Conventions
	// Title is the text above the header, and AboveLine the last such line; 0 if there is none.
	Title     string
	AboveLine int
	// Header holds the columns' names as written, and Names their standard forms.
	Header, Names []string
	HeaderLine    int
	// Line is the number of the current row's line.
	Line int
	// LastRow is the line of the last row of data so far.
	LastRow int
	// Account says what has become of the rows so far.
	Account parsed.Account

	options Options
	lines   *lineSource
	head    [][]byte // the first lines, which are read ahead to find the header
	sample  *sheaf   // the rows that Sample looks at, once it has cut them
	read    int      // the number of lines handed out

	// These say how the table is written.
	separator  byte
	width      int  // the number of cells that every row must have
	rowNames   bool // each row starts with a cell that has no heading
	yearColumn int
	decimal    decimalMark

	// These follow the rows.
	row        row
	lengths    [2]int         // the lengths of the two rows before, the earlier first
	ages       map[string]Age // the labels already read
	started    bool           // a row of data has been met
	ended      bool           // the line that Until names has been met
	remarkLine int            // the line of a remark that no data may follow, or 0
	lastFilled int            // the last line that was not blank

	// These log the problems.
	problems         []parsed.Problem
	said             map[parsed.Problem]bool // the messages that Once has logged
	warnedOfEncoding bool
	errors           int
	sound            bool // the current row has no error
	// While trying is set, an error goes to fault and not to the log.
	trying bool
	fault  string
}

// Open finds the header of a table. The error is one of the package's own if there is none.
func Open(input io.Reader, file string, o Options) (*Reader, error) {
	text, err := decode(input, o.Encoding)
	if err != nil {
		return nil, err
	}
	r := &Reader{File: file, options: o, lines: newLineSource(bufio.NewScanner(text))}
	r.readHead()
	if err := r.findHeader(); err != nil {
		if r.lines.scanner.Err() != nil {
			return nil, r.readError(len(r.head) + 1)
		}
		return nil, err
	}
	r.decimal = r.detectDecimal(o.Decimal)
	return r, nil
}

// readHead reads the first lines ahead. They share one buffer, which has room for a last line of usual length.
func (r *Reader) readHead() {
	scanner := r.lines.scanner
	kept := make([]byte, 0, headBytes+256)
	for len(kept) < headBytes && len(r.head) < headLines && scanner.Scan() {
		line := scanner.Bytes()
		kept = append(kept, line...)
		r.head = append(r.head, kept[len(kept)-len(line):])
		r.row.hardSpaces = r.row.hardSpaces || bytes.Contains(line, noBreakSpace)
	}
}

// Next moves to the next row of data. It reports false at the end, and after MaxErrors errors.
func (r *Reader) Next() bool {
	for r.errors < MaxErrors && !r.ended {
		line, cells, ok := r.nextLine()
		if !ok {
			if r.lines.scanner.Err() != nil {
				r.Report(r.readError(r.read))
			} else if !r.started {
				r.Report(parsed.Problem{Severity: parsed.Error, Line: r.HeaderLine,
					Message: "expected rows below the header, found none; " +
						"if the file was cut short, download or save it again"})
			}
			return false
		}
		r.Line, r.sound = r.read, true
		if r.started && r.endsTable(line) {
			r.ended = true
			break
		}
		if len(cells) > 0 {
			r.row.line, r.row.cells = line, cells
		} else if !r.row.split(line, r.separator) && !r.joinLines(line) {
			r.Errorf("a quotation mark opens a cell and none closes it; close or remove it")
			continue
		}
		if r.isData(line) {
			r.LastRow = r.Line
			r.Account.Rows++
			return true
		}
	}
	return false
}

// joinLines splits a row that has line breaks inside a quoted cell.
func (r *Reader) joinLines(line []byte) bool {
	const mostBreaks = 100
	joined := bytes.Clone(line)
	for range mostBreaks {
		more, _, ok := r.nextLine()
		if !ok || len(joined) > MaxLine {
			break
		}
		joined = append(append(joined, ' '), more...)
		if r.row.split(joined, r.separator) {
			return true
		}
	}
	return false
}

// IsSection reports whether the current row only heads those below it. Only its first cell can be read.
func (r *Reader) IsSection() bool { return r.Sections && r.row.blankFrom(1) }

// IsOverlong reports whether the current row has more cells than the header.
func (r *Reader) IsOverlong() bool { return !r.row.blankFrom(len(r.Header)) }

// Column returns the index of the first column with a standard name, or -1.
func (r *Reader) Column(name string) int { return slices.Index(r.Names, name) }

// Has reports whether all the columns are present.
func (r *Reader) Has(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return r.Column(name) < 0 })
}

// HasAny reports whether one of the columns is present.
func (r *Reader) HasAny(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return r.Column(name) >= 0 })
}

// HasMerged reports whether any cell is one with the cell above it.
func (r *Reader) HasMerged() bool { return r.options.Merged != nil }

// IsMerged reports whether a cell of the current row is one with the cell above it.
func (r *Reader) IsMerged(i int) bool { return r.HasMerged() && r.options.Merged(r.Line, i) }

// Cell returns a cell's bytes without surrounding space. They hold until the next row.
func (r *Reader) Cell(i int) []byte { return r.row.cell(i) }
