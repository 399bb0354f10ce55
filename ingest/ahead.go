package ingest

import (
	"fmt"
	"io"
)

// A readAhead lets a second core read, inflate and hash a large file while the first parses it.
type readAhead struct {
	source io.Reader
	direct int // bytes read before it began

	filled  chan stretch
	free    chan []byte
	stopped chan struct{}
	current stretch
}

// A stretch is some of the file, and the error that came after it.
type stretch struct {
	buffer, unread []byte
	err            error
}

const (
	// aheadFrom keeps small files from the cost of a goroutine.
	aheadFrom    = 4 << 20
	stretchSize  = 256 << 10
	stretchCount = 4
)

func (r *readAhead) Read(p []byte) (int, error) {
	if r.direct < aheadFrom {
		n, err := r.source.Read(p)
		r.direct += n
		if err != nil { // it must not begin after the end
			r.direct = 0
		}
		return n, err
	}
	if r.filled == nil {
		r.begin()
	}
	for len(r.current.unread) == 0 {
		if r.current.err != nil {
			return 0, r.current.err
		}
		if r.current.buffer != nil {
			r.free <- r.current.buffer
		}
		r.current = <-r.filled
	}
	n := copy(p, r.current.unread)
	r.current.unread = r.current.unread[n:]
	return n, nil
}

func (r *readAhead) begin() {
	r.filled, r.free, r.stopped = make(chan stretch, stretchCount), make(chan []byte, stretchCount), make(chan struct{})
	for range stretchCount {
		r.free <- make([]byte, stretchSize)
	}
	go func() {
		defer close(r.stopped)
		for buffer := range r.free {
			s := r.fill(buffer)
			r.filled <- s
			if s.err != nil {
				return
			}
		}
	}()
}

func (r *readAhead) fill(buffer []byte) (s stretch) {
	defer func() {
		if failure := recover(); failure != nil {
			s.err = fmt.Errorf("a fault in this program (%v); please report it", failure)
		}
	}()
	s.buffer = buffer
	n := 0
	for n < len(buffer) && s.err == nil {
		var more int
		more, s.err = r.source.Read(buffer[n:])
		n += more
	}
	s.unread = buffer[:n]
	return s
}

// stop returns once nothing more is read from the source. No Read may follow.
func (r *readAhead) stop() {
	if r.filled != nil {
		close(r.free)
		<-r.stopped
	}
}
