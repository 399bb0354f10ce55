package sheet

import (
	"bufio"
	"bytes"

	"lifespan/ingest/internal/ahead"
)

// A lineSource gives the lines of a text. Those of a large one can be found, and cut into cells, on another core.
type lineSource struct {
	scanner      *bufio.Scanner
	unterminated bool // the scanner has met a last line without a line end

	// cutter is nil unless lines may be cut ahead.
	cutter  func(*sheaf) bool
	size    int // of the lines so far
	queue   *ahead.Queue[sheaf]
	current *sheaf
	taken   int // of its lines
}

// A sheaf is some lines with their cells.
type sheaf struct {
	text         []byte
	cells        []span
	lines        []cutLine
	unterminated bool // its last line has no line end
}

// isFull reports whether the sheaf has 64 KiB of text, with a byte for each line end.
func (f *sheaf) isFull() bool { return len(f.text)+len(f.lines) >= 64<<10 }

// copy makes f a copy of another sheaf. Each core works on a sheaf of its own, and only copies pass through the
// queue: fetching the other core's cache lines is far quicker in one run than cell by cell.
func (f *sheaf) copy(from *sheaf) {
	*f = sheaf{append(f.text[:0], from.text...), append(f.cells[:0], from.cells...), append(f.lines[:0], from.lines...), from.unterminated}
}

// A cutLine is a line of a sheaf. It has no cells if cutting it would change its text, as quotes do.
type cutLine struct{ text, cells span }

func newLineSource(scanner *bufio.Scanner) *lineSource {
	s := &lineSource{scanner: scanner}
	scanner.Buffer(make([]byte, 32<<10), MaxLine)
	scanner.Split(s.splitLines)
	return s
}

// splitLines ends a line at LF, CRLF or a lone CR.
func (s *lineSource) splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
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
		s.unterminated = true
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next returns the next line, and its cells if it has been cut. Both hold until the next call.
func (s *lineSource) next() (line []byte, cells []span, ok bool) {
	if s.cutter == nil || s.size < ahead.From {
		ok = s.scanner.Scan()
		s.size += len(s.scanner.Bytes())
		return s.scanner.Bytes(), nil, ok
	}
	if s.queue == nil {
		s.queue, s.current = ahead.Start(s.cutter), &sheaf{}
	}
	for s.taken == len(s.current.lines) {
		more := s.queue.Next()
		if more == nil {
			return nil, nil, false
		}
		s.current.copy(more)
		s.taken = 0
	}
	l := s.current.lines[s.taken]
	s.taken++
	return s.current.text[l.text.start:l.text.end], s.current.cells[l.cells.start:l.cells.end], true
}

// endsUnterminated reports whether the lines given so far end in one without a line end.
func (s *lineSource) endsUnterminated() bool {
	if s.queue != nil {
		return s.current.unterminated && s.taken == len(s.current.lines)
	}
	return s.unterminated
}

// CutAhead lets another core cut the lines into cells, if the file proves large. The caller must call
// stop before it touches the input again, and may read no row afterwards.
func (r *Reader) CutAhead() (stop func()) {
	s, separator, hardSpaces := r.lines, r.separator, r.row.hardSpaces
	var own sheaf
	s.cutter = func(dst *sheaf) (more bool) {
		own = sheaf{text: own.text[:0], cells: own.cells[:0], lines: own.lines[:0]}
		for scanner := s.scanner; !own.isFull() && scanner.Scan(); {
			line := scanner.Bytes()
			l := cutLine{span{start: int32(len(own.text))}, span{start: int32(len(own.cells))}}
			own.text = append(own.text, line...)
			if !hardSpaces && !hasQuotes(line) {
				own.cells = appendCells(own.cells, line, separator)
			}
			l.text.end, l.cells.end = int32(len(own.text)), int32(len(own.cells))
			own.lines = append(own.lines, l)
		}
		own.unterminated = s.unterminated
		dst.copy(&own)
		return own.isFull()
	}
	return func() { s.queue.Stop() }
}
