package cli

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

const interrupted = "interrupted; nothing was published"

// grace is how long the stages get to stop and clear up. What they leave, the next run clears.
const grace = 600 * time.Millisecond

// signals cancels the work on SIGINT and SIGTERM, and ends the process if it does not stop soon.
type signals struct {
	ctx  context.Context
	stop func()

	mu        sync.Mutex
	committed bool
}

func watchSignals(log *logger) *signals {
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	s := &signals{ctx: ctx}
	disarm := context.AfterFunc(ctx, func() {
		time.Sleep(grace)
		s.mu.Lock()
		defer s.mu.Unlock()
		if !s.committed {
			log.fail(interrupted)
			os.Exit(exitFailed)
		}
	})
	s.stop = func() {
		disarm()
		release()
	}
	return s
}

// commit is called just before the folders are switched. It fails if a signal has come. Otherwise no later
// signal ends the process, so that the exit status tells the truth about what was published.
func (s *signals) commit() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.committed = s.ctx.Err() == nil
	return s.ctx.Err()
}
