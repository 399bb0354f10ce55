package flow

import (
	"runtime"
	"slices"
	"sync"
	"time"
)

// A Meter adds up the processor time of each stage. A nil Meter measures nothing, which spares
// the cost of tying goroutines to threads.
type Meter struct {
	mu     sync.Mutex
	stages []Timing
}

// A Timing is the time that one stage took. Stages overlap.
type Timing struct {
	Stage      string
	CPU        time.Duration // without the garbage collector's
	Start, End time.Time
}

// Time counts work towards a stage. The goroutines that work starts are not counted.
func (m *Meter) Time(stage string, work func()) {
	if m == nil {
		work()
		return
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	start, before := time.Now(), threadTime()
	work()
	used := threadTime() - before

	m.mu.Lock()
	defer m.mu.Unlock()
	i := slices.IndexFunc(m.stages, func(t Timing) bool { return t.Stage == stage })
	if i < 0 {
		i = len(m.stages)
		m.stages = append(m.stages, Timing{Stage: stage, Start: start})
	}
	m.stages[i].CPU += used
	m.stages[i].End = time.Now()
}

// For returns Time for one stage, to hand to a package that starts goroutines of its own.
func (m *Meter) For(stage string) func(work func()) {
	return func(work func()) { m.Time(stage, work) }
}

// Timings returns the stages in the order in which they first finished some work.
func (m *Meter) Timings() []Timing {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.stages)
}
