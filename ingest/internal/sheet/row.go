package sheet

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// A row is a line cut into cells, without the space around them.
type row struct {
	line    []byte
	cells   []span
	store   []span
	scratch []byte
	// hardSpaces says that the file has no-break spaces, as text copied from a web page does.
	hardSpaces bool
}

var noBreakSpace = []byte("\u00a0")

type span struct{ start, end int32 }

func (r *row) cell(i int) []byte { return r.line[r.cells[i].start:r.cells[i].end] }

func (r *row) blank() bool { return r.blankFrom(0) }

func (r *row) blankFrom(i int) bool {
	for ; i < len(r.cells); i++ {
		if r.cells[i].start != r.cells[i].end {
			return false
		}
	}
	return true
}

// split cuts a line at a separator; ' ' stands for any run of spaces and tabs. It reports false
// if a quoted cell is still open at the end.
func (r *row) split(line []byte, separator byte) bool {
	if r.hardSpaces && separator == ' ' {
		line = bytes.ReplaceAll(line, noBreakSpace, []byte{' '})
	}
	closed := true
	r.line = line
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		closed = r.splitQuoted(line, separator)
	case separator == ' ':
		r.splitSpaces(line)
	default:
		r.splitAt(line, separator)
	}
	r.cells = r.store
	return closed
}

// splitSpaces is the fast path for the HMD's own text. It marks the filled bytes of 64 at a
// time in one word, whose changes from bit to bit are the cells' edges.
func (r *row) splitSpaces(line []byte) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	cells := r.store[:0]
	var start int32
	var inside uint64
	for base := 0; base <= len(line); base += 64 {
		chunk := line[base:min(base+64, len(line))]
		var filled uint64
		i := 0
		for ; i+8 <= len(chunk); i += 8 {
			w := binary.LittleEndian.Uint64(chunk[i:])
			above := ((w | highs) - (' '+1)*ones | w) & highs
			filled |= (above * 0x0002040810204081 >> 56) << (i & 63)
		}
		for ; i < len(chunk); i++ {
			filled |= uint64(' '-int(chunk[i])) >> 63 << (i & 63)
		}
		for edges := filled ^ (filled<<1 | inside); edges != 0; edges &= edges - 1 {
			at := int32(base + bits.TrailingZeros64(edges))
			if inside ^= 1; inside == 1 {
				start = at
			} else {
				cells = append(cells, span{start, at})
			}
		}
	}
	r.store = cells
}

func (r *row) splitAt(line []byte, separator byte) {
	cells, start := r.store[:0], 0
	for i, c := range line {
		if c == separator {
			cells, start = append(cells, trim(line, start, i)), i+1
		}
	}
	r.store = append(cells, trim(line, start, len(line)))
}

func trim(line []byte, start, end int) span {
	for start < end && line[start] <= ' ' {
		start++
	}
	for start < end && line[end-1] <= ' ' {
		end--
	}
	return span{int32(start), int32(end)}
}

func (r *row) splitQuoted(line []byte, separator byte) bool {
	if separator == ' ' {
		line = bytes.TrimSpace(line)
	}
	text, cells := r.scratch[:0], r.store[:0]
	start, quoted, fresh := 0, false, true
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quoted && c == '"' && i+1 < len(line) && line[i+1] == '"':
			text, i = append(text, c), i+1
		case c == '"' && (quoted || fresh):
			quoted, fresh = !quoted, false
		case quoted:
			text = append(text, c)
		case separator == ' ' && c <= ' ' && fresh:
		case c == separator || separator == ' ' && c <= ' ':
			cells, start, fresh = append(cells, trim(text, start, len(text))), len(text), true
		default:
			text, fresh = append(text, c), fresh && c <= ' '
		}
	}
	r.line, r.scratch, r.store = text, text, append(cells, trim(text, start, len(text)))
	return !quoted
}
