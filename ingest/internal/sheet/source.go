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

	// cutter fills a sheaf with the next lines. It is nil unless lines may be cut ahead.
	cutter  func(*sheaf) bool
	size    int // the bytes of the lines before the queue began
	queue   *ahead.Queue[sheaf]
	current *sheaf
	taken   int // the number of current's lines that next has returned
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
	f.text = append(f.text[:0], from.text...)
	f.cells = append(f.cells[:0], from.cells...)
	f.lines = append(f.lines[:0], from.lines...)
	f.unterminated = from.unterminated
}

// endLine adds a line, whose cells are those that were appended since the line before.
func (f *sheaf) endLine(text []byte) {
	var before cutLine
	if n := len(f.lines); n > 0 {
		before = f.lines[n-1]
	}
	f.text = append(f.text, text...)
	f.lines = append(f.lines, cutLine{
		text:  span{before.text.end, int32(len(f.text))},
		cells: span{before.cells.end, int32(len(f.cells))},
	})
}

// line returns the text and the cells of line n.
func (f *sheaf) line(n int) (text []byte, cells []span) {
	l := f.lines[n]
	return f.text[l.text.start:l.text.end], f.cells[l.cells.start:l.cells.end]
}

// A cutLine says where a line's text and cells lie in a sheaf. CutAhead leaves a line without cells if cutting it
// would change its text, as quotes do.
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
	line, cells = s.current.line(s.taken)
	s.taken++
	return line, cells, true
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
			if !hardSpaces && !hasQuotes(line) {
				own.cells = appendCells(own.cells, line, separator)
			}
			own.endLine(line)
		}
		own.unterminated = s.unterminated
		dst.copy(&own)
		return own.isFull()
	}
	return func() { s.queue.Stop() }
}
