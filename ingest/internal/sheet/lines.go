package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"

	"lifespan/ingest/parsed"
)

// nextLine returns the next line, and its cells if it has already been cut.
func (r *Reader) nextLine() (line []byte, cells []span, ok bool) {
	r.read++
	if r.read <= len(r.head) {
		return r.head[r.read-1], nil, true
	}
	return r.lines.next()
}

// readError says why the text could not be read beyond a line.
func (r *Reader) readError(line int) parsed.Problem {
	p := parsed.Problem{Severity: parsed.Error, File: r.File, Line: line}
	err := r.lines.scanner.Err()
	p.Message = fmt.Sprintf("cannot read on: %v; if the file is damaged, download or save it again", err)
	if errors.Is(err, bufio.ErrTooLong) {
		p.Message = fmt.Sprintf("the line is longer than the limit of %d bytes; "+
			"a table has one row on each line", MaxLine)
	}
	return p
}

// endsTable reports whether a line is the one that Until names.
func (r *Reader) endsTable(line []byte) bool {
	return r.Until != "" && bytes.HasPrefix(bytes.TrimLeft(line, "\" \t"), []byte(r.Until))
}

// maxFooter is the number of lines that Footer keeps.
const maxFooter = 500

// Footer reads to the end, so that no row can be read afterwards. It returns the lines after the one
// that Until names or, if Until is empty, the last lines.
func (r *Reader) Footer() (lines []string) {
	for {
		line, _, ok := r.nextLine()
		switch {
		case !ok:
			return lines
		case r.Until == "":
			lines = append(lines[max(len(lines)-maxFooter, 0):], asProse(line))
		case r.ended && len(lines) < maxFooter:
			lines = append(lines, asProse(line))
		case r.endsTable(line):
			r.ended = true
		}
	}
}

// asProse returns a line outside the table without its quotes and empty cells.
func asProse(line []byte) string {
	return strings.Trim(strings.ReplaceAll(toUTF8(line), `"`, ""), ",;|# ")
}

// Above returns the cells of a line up to the header's, or nil for any other line.
func (r *Reader) Above(line int) []string {
	if line < 1 || line > r.HeaderLine {
		return nil
	}
	return r.cellsOf(r.head[line-1], r.separator)
}
