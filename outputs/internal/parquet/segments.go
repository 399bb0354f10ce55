package parquet

import "io"

// segments hold bytes in pieces of one size, so that any piece can be used again for any row group.
type segments [][]byte

// segmentSize is small enough that a piece is still in the processor's cache between hashing and writing.
const segmentSize = 256 << 10

// spare holds the pieces that have been written. A sync.Pool would drop them at each collection, and
// fresh memory costs more than the encoding.
var spare = make(chan []byte, 256)

func (s *segments) append(p []byte) {
	for len(p) > 0 {
		if len(*s) == 0 || len((*s)[len(*s)-1]) == segmentSize {
			*s = append(*s, emptySegment())
		}
		last := &(*s)[len(*s)-1]
		n := min(len(p), segmentSize-len(*last))
		*last, p = append(*last, p[:n]...), p[n:]
	}
}

func emptySegment() []byte {
	select {
	case segment := <-spare:
		return segment[:0]
	default:
		return make([]byte, 0, segmentSize)
	}
}

// drain writes the bytes, and gives their memory up.
func (s *segments) drain(out io.Writer) error {
	for _, segment := range *s {
		if _, err := out.Write(segment); err != nil {
			return err
		}
		select {
		case spare <- segment:
		default:
		}
	}
	*s = nil
	return nil
}
