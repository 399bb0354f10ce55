package sheet

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// A row is a line cut into cells, without the space around them.
type row struct {
	line  []byte
	cells []span // where the cells lie in line
	// store and scratch are the memory that split reuses for the cells, and for a line without its quotes.
	store   []span
	scratch []byte
	// hardSpaces says that the file has no-break spaces, as text copied from a web page does.
	hardSpaces bool
}

var noBreakSpace = []byte("\u00a0")

// A span is the indexes from start up to end.
type span struct{ start, end int32 }

func (r *row) cell(i int) []byte { return r.line[r.cells[i].start:r.cells[i].end] }

// length returns where the last cell ends. The row must not be blank.
func (r *row) length() int { return int(r.cells[len(r.cells)-1].end) }

func (r *row) blank() bool { return r.blankFrom(0) }

// blankFrom reports whether all cells from the i-th on are empty.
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
	if hasQuotes(line) {
		closed = r.splitQuoted(line, separator)
	} else {
		r.store = appendCells(r.store[:0], line, separator)
	}
	r.cells = r.store
	return closed
}

func hasQuotes(line []byte) bool { return bytes.IndexByte(line, '"') >= 0 }

// appendCells appends the cells of a line without quotes.
func appendCells(cells []span, line []byte, separator byte) []span {
	if separator == ' ' {
		return splitSpaces(cells, line)
	}
	return splitAt(cells, line, separator)
}

// Eight bytes are handled at once as one word, whose lowest byte is the first. A number times
// lowBits is that number in every byte.
const (
	lowBits  = 0x0101010101010101
	highBits = 0x8080808080808080
)

// atLeast sets the high bit of each byte that is n or more, for n up to 128; the other bits mean
// nothing. With its high bit set beforehand, a byte borrows from that bit only if its lower seven
// are below n, and never from its neighbour. A byte whose own high bit is set is large enough anyway.
func atLeast(word, n uint64) uint64 { return (word | highBits) - n*lowBits | word }

// gatherHighBits returns the high bits of the eight bytes as one byte. The factor has a bit in every
// seventh place, so the product is eight shifted copies that never overlap, and in which the high
// bit of byte i lands on bit 56 + i.
func gatherHighBits(word uint64) uint64 { return word & highBits * 0x0002040810204081 >> 56 }

// mark returns a bit for each of up to 64 bytes: whether it is above the space character, and
// whether it is the separator. Testing eight bytes at once and then walking the bits spares a
// branch for each byte, which is most of the cost of reading a large file.
func mark(chunk []byte, separator byte) (filled, separators uint64) {
	for i := 0; i < len(chunk); i += 8 {
		var w uint64
		if rest := chunk[i:]; len(rest) >= 8 {
			w = binary.LittleEndian.Uint64(rest)
		} else {
			for j, c := range rest {
				w |= uint64(c) << (8 * j & 63)
			}
		}
		filled |= gatherHighBits(atLeast(w, ' '+1)) << (i & 63) // & 63 spares the check for a longer shift
		if separator != ' ' {
			w ^= uint64(separator) * lowBits // the separators become 0
			separators |= gatherHighBits(^atLeast(w, 1)) << (i & 63)
		}
	}
	return filled, separators
}

// splitSpaces is the fast path for the HMD's own text. A cell starts at a filled byte that follows
// an empty one, and ends at the reverse. TrailingZeros64 finds the first such place, and x&(x-1)
// strikes it off.
func splitSpaces(cells []span, line []byte) []span {
	var open uint64 // 1 if the last cell runs on from the chunk before
	for base := 0; base <= len(line); base += 64 {
		filled, _ := mark(line[base:min(base+64, len(line))], ' ')
		before := filled<<1 | open
		starts := filled &^ before
		ends := before &^ filled
		if open == 1 && ends != 0 {
			cells[len(cells)-1].end = int32(base + bits.TrailingZeros64(ends))
			ends = ends & (ends - 1)
		}
		for ; starts != 0; starts, ends = starts&(starts-1), ends&(ends-1) {
			start, end := base+bits.TrailingZeros64(starts), base+bits.TrailingZeros64(ends)
			cells = append(cells, span{int32(start), int32(end)})
		}
		open = filled >> 63
	}
	return cells
}

// splitAt cuts a line without quotes at each separator. solid counts the bytes that are no space,
// so that a line without any need not be trimmed.
func splitAt(cells []span, line []byte, separator byte) []span {
	first := len(cells)
	start := int32(0)
	solid := 0
	for base := 0; base < len(line); base += 64 {
		filled, separators := mark(line[base:min(base+64, len(line))], separator)
		for solid += bits.OnesCount64(filled | separators); separators != 0; separators &= separators - 1 {
			end := int32(base + bits.TrailingZeros64(separators))
			cells = append(cells, span{start, end})
			start = end + 1
		}
	}
	cells = append(cells, span{start, int32(len(line))})
	for i := first; solid < len(line) && i < len(cells); i++ {
		cells[i] = trim(line, int(cells[i].start), int(cells[i].end))
	}
	return cells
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

// splitQuoted cuts a line that has quotes, and copies the cells to scratch without them. fresh says
// that the current cell has had only space so far, so that a quote opens it.
func (r *row) splitQuoted(line []byte, separator byte) bool {
	if separator == ' ' {
		line = bytes.TrimSpace(line)
	}
	text, cells := r.scratch[:0], r.store[:0]
	start, quoted, fresh := 0, false, true
	for i := 0; i < len(line); i++ {
		c := line[i]
		switch {
		case quoted && c == '"' && i+1 < len(line) && line[i+1] == '"':
			text = append(text, c)
			i++
		case c == '"' && (quoted || fresh):
			quoted, fresh = !quoted, false
		case quoted:
			text = append(text, c)
		case separator == ' ' && c <= ' ' && fresh:
		case c == separator || separator == ' ' && c <= ' ':
			cells = append(cells, trim(text, start, len(text)))
			start = len(text)
			fresh = true
		default:
			text = append(text, c)
			fresh = fresh && c <= ' '
		}
	}
	r.line = text
	r.scratch = text
	r.store = append(cells, trim(text, start, len(text)))
	return !quoted
}
