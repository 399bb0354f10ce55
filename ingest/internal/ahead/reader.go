package ahead

import "io"

// A Reader reads its Source ahead, once that has proved to be large. Whatever the Source does, such as
// inflating and hashing, then takes another core.
type Reader struct {
	Source io.Reader

	direct int // bytes read before the queue began
	queue  *Queue[stretch]
	unread []byte
	err    error // what came after unread
}

// A stretch is some of the source, and the error that came after it.
type stretch struct {
	bytes [256 << 10]byte
	size  int
	err   error
}

func (r *Reader) Read(p []byte) (n int, err error) {
	if r.direct < From && r.err == nil {
		n, r.err = r.Source.Read(p)
		r.direct += n
		return n, r.err
	}
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		if r.queue == nil {
			r.queue = Start(r.fill)
		}
		s := r.queue.Next()
		r.unread, r.err = s.bytes[:s.size], s.err
	}
	n = copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// fill reads the next stretch of the source, and reports whether there is more.
func (r *Reader) fill(s *stretch) bool {
	s.size, s.err = 0, nil
	for s.size < len(s.bytes) && s.err == nil {
		var n int
		n, s.err = r.Source.Read(s.bytes[s.size:])
		s.size += n
	}
	return s.err == nil
}

// Stop returns once nothing more is read from the Source. No Read may follow.
func (r *Reader) Stop() { r.queue.Stop() }
