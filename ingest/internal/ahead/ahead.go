// Package ahead lets other cores prepare a large file while one parses it.
package ahead

// From is the number of bytes after which working ahead pays for its goroutine.
const From = 4 << 20

// depth is the number of pieces that a Queue holds.
const depth = 8

// A Queue fills pieces in a goroutine of its own, and hands them out in order. It reuses their memory.
type Queue[T any] struct {
	filled, free chan *T // each piece goes round from one to the other
	current      *T      // the piece that Next returned last
	failure      any     // what fill panicked with
}

// Start calls fill on one piece after another, until that reports that there is no more to come.
func Start[T any](fill func(piece *T) (more bool)) *Queue[T] {
	q := &Queue[T]{filled: make(chan *T, depth), free: make(chan *T, depth)}
	for range depth {
		q.free <- new(T)
	}
	go func() {
		defer close(q.filled)
		defer func() { q.failure = recover() }()
		for piece := range q.free {
			more := fill(piece)
			q.filled <- piece
			if !more {
				return
			}
		}
	}()
	return q
}

// Next returns the next piece, which holds until the next call, or nil after the last. If fill has
// panicked, so does Next.
func (q *Queue[T]) Next() *T {
	if q.current != nil {
		q.free <- q.current
	}
	q.current = <-q.filled
	if q.current == nil && q.failure != nil {
		panic(q.failure)
	}
	return q.current
}

// Stop returns once fill is no longer called. It does nothing on a nil Queue. No Next may follow.
func (q *Queue[T]) Stop() {
	if q != nil {
		close(q.free)
		for range q.filled {
			continue
		}
	}
}
