package measures

import (
	"cmp"

	"lifespan/measures/internal/kernel"
)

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
	hasRanged   bool
	// spanGradients holds the gradient over each span that was asked for. The first spansDone are this
	// block's, and the others are memory left by earlier blocks.
	spanGradients []*spanGradient
	spansDone     int

	cuts                 [kernel.Lanes]kernel.Schedule
	evaluation           Evaluation
	deaths, rangedDeaths kernel.Deaths
	scratch, perDeath    [kernel.MaxAges]float64
	power                *kernel.Power // for Atkinson's index
	modes                modeFinder
}

// An Evaluation is one life table after the recursions over age. Its methods read the results off,
// each in at most one more pass.
type Evaluation struct {
	c         *Calculator
	lane      int
	mx        []float64 // the input's own rates
	origin    *Origin
	hasDeaths bool
	mode      float64 // 0 until it is found
}

// NewCalculator returns a Calculator that measures by the options. It panics if they are not valid.
func NewCalculator(o Options) *Calculator {
	if err := o.Validate(); err != nil {
		panic("measures: " + err.Error())
	}
	return &Calculator{options: kernel.Options(o), power: kernel.NewPower(1 - o.aversion())}
}

// Evaluate runs the recursions over one table, and returns the Evaluation from which its measures,
// thresholds and sensitivities are read. The error is that of validating the options or the table.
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

// Each evaluates the tables, and calls visit for each in order. An Evaluation holds until the
// Calculator makes the next.
//
// The tables must pass [Table.Validate]. For speed Each checks only the lengths of their columns,
// and panics if those differ. Neighbours with the same ages are evaluated together.
func (c *Calculator) Each(tables []Table, visit func(i int, e *Evaluation)) {
	for done := 0; done < len(tables); {
		var lanes [kernel.Lanes]*kernel.Schedule
		n := 0
		for ; n < kernel.Lanes && done+n < len(tables); n++ {
			tables[done+n].mustHaveShape()
			lanes[n] = &c.schedules[n]
			lanes[n].Set(tables[done+n].plain(), c.options)
			if n > 0 && !lanes[n].Fits(lanes[0]) {
				break
			}
		}
		c.block.Load(lanes[:n])
		c.block.Backward()
		c.block.Forward()
		c.hasGradient = false
		c.hasRanged = false
		c.spansDone = 0
		for k := range n {
			c.evaluation = Evaluation{c: c, lane: k, mx: tables[done].Mx, origin: tables[done].Origin}
			visit(done, &c.evaluation)
			done++
		}
	}
}

func (e *Evaluation) schedule() *kernel.Schedule { return &e.c.schedules[e.lane] }

func (o Options) aversion() float64 { return cmp.Or(o.Aversion, DefaultAversion) }
