package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A departure is a family of sound schedules around one year's base. Each measure that is held gets
// one smooth direction to move in, so the targets fix a single schedule, and smooth targets give
// schedules that are smooth over the years.
type departure struct {
	base       []float64   // by age, on the scale that the rates are modelled on
	directions [][]float64 // by measure and age
	reach      []float64   // by measure, the longest move that still gives a human schedule
	// realize turns modelled values into sound rates. It gives the age whose value each rate follows,
	// or -1 if it is at a bound, and the derivative of ln rate in that value.
	realize func(modelled []float64) (rates []float64, follows []int, slope []float64)
}

// met is the relative miss that counts as none. The rule for a at age 0 has tiny jumps, which can
// keep a search from coming nearer than tolerated.
const (
	met       = 1e-11
	tolerated = 5e-9
)

// meet returns the rates of the schedule whose measures equal the targets, of which NaN ones are
// free. It searches by Newton's method from moves, which it updates. If it fails, it reports false
// and returns the nearest schedule that it found.
func (d departure) meet(k kind, targets, moves []float64) (rates []float64, ok bool) {
	var held []int
	for m, target := range targets {
		if math.IsNaN(target) {
			moves[m] = 0
		} else {
			held = append(held, m)
		}
	}
	const maxSteps, longestStep = 60, 0.5
	best, bestMoves := math.Inf(1), slices.Clone(moves)
	for range maxSteps {
		tried, misses, jacobian := d.try(k, targets, moves, held)
		if worst := floats.Norm(misses, math.Inf(1)); worst < best || rates == nil {
			rates, best = tried, worst
			copy(bestMoves, moves)
		}
		var step mat.VecDense
		if best <= met || step.SolveVec(jacobian, mat.NewVecDense(len(held), misses)) != nil {
			break
		}
		length := min(1, longestStep/mat.Norm(&step, math.Inf(1)))
		for n, m := range held {
			moves[m] = min(max(moves[m]-length*step.AtVec(n), -d.reach[m]), d.reach[m])
		}
	}
	copy(moves, bestMoves)
	return rates, best <= tolerated
}

// try returns the rates after some moves, with the held measures' relative misses and their
// derivatives in the moves.
func (d departure) try(k kind, targets, moves []float64, held []int) (rates, misses []float64, jacobian *mat.Dense) {
	modelled := slices.Clone(d.base)
	for _, m := range held {
		floats.AddScaled(modelled, moves[m], d.directions[m])
	}
	rates, follows, slope := d.realize(modelled)
	if held == nil {
		return rates, nil, nil
	}
	misses, jacobian = make([]float64, len(held)), mat.NewDense(len(held), len(held), nil)
	k.evaluate([][]float64{rates}, func(_, measure int, value float64, gradient []float64) {
		row := slices.Index(held, measure)
		if row < 0 {
			return
		}
		misses[row] = value/targets[measure] - 1
		for column, m := range held {
			var sum float64
			for i, source := range follows {
				if source >= 0 {
					sum += gradient[i] * slope[i] * d.directions[m][source]
				}
			}
			jacobian.Set(row, column, sum/targets[measure])
		}
	})
	return rates, misses, jacobian
}

// A path is a variant's future.
type path struct {
	rates   [][]float64 // by year and age
	targets [][]float64 // by measure and year; NaN where the measure is free
	met     bool        // Every year meets its targets.
}

// follow meets targets, by measure and year, in one year after another.
func (k kind) follow(targets [][]float64, family func(t int) departure) path {
	p := path{targets: targets, met: true}
	moves, wanted := make([]float64, len(targets)), make([]float64, len(targets))
	for t := range targets[0] {
		for m := range wanted {
			wanted[m] = targets[m][t]
		}
		rates, ok := family(t).meet(k, wanted, moves)
		p.rates = append(p.rates, rates)
		p.met = p.met && ok
	}
	return p
}

// toGiven meets the caller's targets. A measure that has none in some years is joined there to the
// course that it takes by itself, once the measures before it are met.
func (p *problem) toGiven(plain [][]float64, family func(t int) departure) path {
	targets := unknown(len(p.measures), p.horizon())
	result := path{rates: plain, targets: targets, met: true}
	for m, given := range p.given() {
		if m > 0 && !anyKnown(given) {
			continue
		}
		own := p.values(result.rates)[m]
		for t := range own {
			own[t] = p.scale(m, own[t])
		}
		targets[m] = p.join(m, given, own)
		if anyKnown(given) {
			result = p.follow(targets, family)
		}
	}
	return result
}

// guidedResult puts the past before each variant's future. A variant that misses its targets is
// left out with a warning, and so are those after the constrained one if that does.
func (p *problem) guidedResult(past [][]float64, paths map[string]path) *Result {
	r := p.newResult()
	for _, name := range []string{Plain, Constrained, Low, High} {
		future, made := paths[name]
		if !made {
			continue
		}
		if !future.met {
			miss := p.largestMiss(p.values(future.rates), future.targets)
			r.warn("no %s forecast: no sound schedule meets its targets: %s", name, miss)
			if name == Constrained {
				break
			}
			continue
		}
		v := p.variant(name, slices.Concat(past, future.rates), future.targets)
		for m := range p.measures {
			// An automatic target is the value that the measure takes by itself.
			automatic := p.held(m) && !anyKnown(v.Targets[m])
			steersVariant := name == Constrained || m == 0 && name != Plain
			if automatic && steersVariant {
				copy(v.Targets[m][p.fitted():], v.Values[m][p.fitted():])
			}
		}
		r.Variants = append(r.Variants, v)
	}
	return r
}
