package flow

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"
)

func TestInOrderKeepsTheOrderAndItsBound(t *testing.T) {
	const workers, ahead, stopAt = 4, 2, 500
	group, ctx := errgroup.WithContext(context.Background())
	in := make(chan int)
	group.Go(func() error {
		defer close(in)
		for i := 0; ; i++ { // only a failure downstream ends this
			if err := Send(ctx, in, i); err != nil {
				return err
			}
		}
	})
	var started atomic.Int64
	out := InOrder(ctx, group, workers, ahead, in, func() func(int) int {
		return func(i int) int {
			started.Add(1)
			for range i % 7 * 10 {
				runtime.Gosched()
			}
			return i
		}
	})
	enough := errors.New("enough")
	group.Go(func() error {
		for want := range stopAt {
			if got := <-out; got != want || int(started.Load()) > want+workers*ahead+2 {
				t.Errorf("result %d is %d, with %d started", want, got, started.Load())
			}
		}
		return enough
	})
	if err := group.Wait(); !errors.Is(err, enough) {
		t.Errorf("ended with %v", err)
	}
}
