package measures

import "lifespan/measures/internal/kernel"

// A Calculator evaluates many tables with one set of buffers. It serves one goroutine.
type Calculator struct {
	options   kernel.Options
	schedules [kernel.Lanes]kernel.Schedule
	block     kernel.Block

	// These are computed for all lanes when the first one asks.
	gradient    [NumCore]kernel.Column
	hasGradient bool
	ranged      kernel.Block
	rangedSpan  Span

	cuts                 [kernel.Lanes]kernel.Schedule
	evaluation           Evaluation
	deaths, rangedDeaths kernel.Deaths
	weights, scratch     [kernel.MaxAges]float64
}

// An Evaluation gives the results for one table.
type Evaluation struct {
	c         *Calculator
	lane      int
	mx        []float64 // the input's own rates
	hasDeaths bool
}

// NewCalculator returns a Calculator for valid options.
func NewCalculator(o Options) *Calculator { return &Calculator{options: kernel.Options(o)} }

// Evaluate checks one table and evaluates it.
func Evaluate(t Table, o Options) (*Evaluation, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if err := t.Validate(); err != nil {
		return nil, err
	}
	var result *Evaluation
	NewCalculator(o).Each([]Table{t}, func(_ int, e *Evaluation) { result = e })
	return result, nil
}

// Each calls visit for each of the tables, which must be valid, in order. An Evaluation
// holds until the Calculator makes the next.
func (c *Calculator) Each(tables []Table, visit func(i int, e *Evaluation)) {
	for done := 0; done < len(tables); {
		var lanes [kernel.Lanes]*kernel.Schedule
		n := 0
		for ; n < kernel.Lanes && done+n < len(tables); n++ {
			lanes[n] = &c.schedules[n]
			lanes[n].Set(kernel.Table(tables[done+n]), c.options)
			if n > 0 && !lanes[n].Fits(lanes[0]) {
				break
			}
		}
		c.block.Load(lanes[:n])
		c.block.Backward()
		c.block.Forward()
		c.hasGradient = false
		c.rangedSpan = Span{}
		for k := range n {
			c.evaluation = Evaluation{c: c, lane: k, mx: tables[done].Mx}
			visit(done, &c.evaluation)
			done++
		}
	}
}

func (e *Evaluation) schedule() *kernel.Schedule { return &e.c.schedules[e.lane] }
