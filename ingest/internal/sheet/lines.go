package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"

	"lifespan/ingest/parsed"
)

// splitLines ends a line at LF, CRLF or a lone CR.
func (r *Reader) splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data, '\n')
	line = data
	if end >= 0 {
		line = data[:end]
	}
	cr := bytes.IndexByte(line, '\r')
	switch {
	case cr >= 0 && cr < len(line)-1, cr >= 0 && end < 0 && atEOF:
		return cr + 1, line[:cr], nil
	case cr >= 0 && end >= 0:
		return end + 1, line[:cr], nil
	case end >= 0:
		return end + 1, line, nil
	case atEOF && len(data) > 0:
		r.unterminated = true
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (r *Reader) nextLine() ([]byte, bool) {
	r.read++
	if r.read <= len(r.head) {
		return r.head[r.read-1], true
	}
	if r.scanner.Scan() {
		return r.scanner.Bytes(), true
	}
	return nil, false
}

func (r *Reader) readError(line int) parsed.Problem {
	p := parsed.Problem{Severity: parsed.Error, File: r.File, Line: line}
	p.Message = fmt.Sprintf("cannot read on: %v; if the file is damaged, download or save it again", r.scanner.Err())
	if errors.Is(r.scanner.Err(), bufio.ErrTooLong) {
		p.Message = fmt.Sprintf("the line is longer than the limit of %d bytes; a table has one row on each line", MaxLine)
	}
	return p
}
