package flow

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// Send waits until a channel takes a value, or the run is called off.
func Send[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// InOrder works on the items of a channel in several goroutines, and delivers the results in the items' order.
// At most workers × ahead results wait behind the one that is due.
func InOrder[A, B any](
	ctx context.Context, group *errgroup.Group, workers, ahead int, in <-chan A, newWorker func() func(A) B,
) <-chan B {
	type task struct {
		item   A
		result chan B
	}
	tasks := make(chan task)
	due := make(chan chan B, workers*ahead)
	out := make(chan B)
	group.Go(func() error {
		defer close(tasks)
		defer close(due)
		for item := range in {
			t := task{item, make(chan B, 1)}
			if err := Send(ctx, due, t.result); err != nil {
				return err
			}
			if err := Send(ctx, tasks, t); err != nil {
				return err
			}
		}
		return nil
	})
	for range workers {
		group.Go(func() error {
			work := newWorker()
			for t := range tasks {
				t.result <- work(t.item)
			}
			return nil
		})
	}
	group.Go(func() error {
		defer close(out)
		for result := range due {
			select {
			case value := <-result:
				if err := Send(ctx, out, value); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return out
}
