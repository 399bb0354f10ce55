package forecast

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A kind is what differs between mortality and fertility.
type kind struct {
	sex      string // It is empty for fertility.
	measures []string
	onLog    []bool  // whether each measure's time series is modelled on its logarithm
	ownFirst bool    // The first age is 0, whose rate stays out of the smooth curve over age.
	maxRate  float64 // A rate above this is not credible.
	// evaluate calls visit for each year and measure in order, with the gradient in the log rates.
	evaluate func(rates [][]float64, visit func(year, measure int, value float64, gradient []float64))
	// unsound says which rules of a sound schedule a variant breaks. Its first fitted years are the past.
	unsound func(v Variant, fitted int, automatic bool) []string
}

// A problem is one series to forecast, checked and ready for either method.
type problem struct {
	kind
	Options
	data     Data        // without the counts of shock years
	observed [][]float64 // by measure and fitted year
	history  [][]float64 // the same, with NaN in the shock years
	jumpOff  int         // the last fitted year that has counts, as an index
}

// minUsableYears is the fewest years that must remain beside the shock years.
const minUsableYears = 10

func newProblem(k kind, d Data, observed [][]float64, o Options) (*problem, error) {
	if o.Smoothing == (Smoothing{}) {
		o.Smoothing = DefaultSmoothing()
	}
	p := &problem{kind: k, Options: o, data: d, observed: observed}
	p.data.Exposure = slices.Clone(d.Exposure)
	p.history = p.withoutShocks(observed)
	usable := 0
	for t, exposure := range d.Exposure {
		if p.isShock(t) {
			p.data.Exposure[t] = make([]float64, len(exposure))
		} else if hasExposure(exposure) {
			p.jumpOff = t
			usable++
		}
	}
	if usable < minUsableYears {
		return nil, fmt.Errorf("only %d years of data are no shock years", usable)
	}
	return p, nil
}

func (p *problem) isShock(t int) bool { return p.Shock != nil && p.Shock(p.data.FirstYear+t) }

// withoutShocks returns a copy of values by measure and fitted year, with NaN in the shock years.
func (p *problem) withoutShocks(values [][]float64) [][]float64 {
	kept := unknown(len(values), p.fitted())
	for m := range kept {
		for t, value := range values[m] {
			if !p.isShock(t) {
				kept[m][t] = value
			}
		}
	}
	return kept
}

func hasExposure(exposure []float64) bool {
	return slices.ContainsFunc(exposure, func(e float64) bool { return e > 0 })
}

// fitted is the number of years up to the end of the data, and horizon that of the years after them.
func (p *problem) fitted() int  { return len(p.data.Events) }
func (p *problem) horizon() int { return p.Until - p.data.FirstYear - p.fitted() + 1 }

// firstFuture returns the first year after the data.
func (p *problem) firstFuture() int { return p.data.FirstYear + p.fitted() }

// skipped is the number of fitted years after the jump-off, which a projection has to cross.
func (p *problem) skipped() int { return p.fitted() - 1 - p.jumpOff }

// held reports whether the m-th measure takes targets.
func (p *problem) held(m int) bool { return m == 0 || !slices.Contains(p.Free, p.measures[m]) }

// given returns the caller's targets by measure and future year, with NaN where there is none.
func (p *problem) given() [][]float64 {
	targets := unknown(len(p.measures), p.horizon())
	for m, name := range p.measures {
		if p.held(m) {
			targets[m] = interpolate(p.Targets[name], p.firstFuture(), p.horizon())
		}
	}
	return targets
}

func (p *problem) newResult() *Result {
	r := &Result{Measures: p.measures, FirstYear: p.data.FirstYear, Observed: p.observed}
	for m, name := range p.measures {
		if p.held(m) {
			r.Held = append(r.Held, name)
		}
	}
	return r
}

// values returns the measures of some years' rates, by measure and year.
func (k kind) values(rates [][]float64) [][]float64 {
	values := unknown(len(k.measures), len(rates))
	k.evaluate(rates, func(year, m int, value float64, _ []float64) { values[m][year] = value })
	return values
}

// variant measures the rates of all years. The targets are by measure and future year.
func (p *problem) variant(name string, rates, targets [][]float64) Variant {
	v := Variant{Name: name, Rates: rates, Values: p.values(rates), Targets: unknown(len(p.measures), len(rates))}
	for m, path := range targets {
		copy(v.Targets[m][p.fitted():], path)
	}
	return v
}

// largestMiss says where future values are furthest from their targets. Both are by measure and future year.
func (p *problem) largestMiss(values, targets [][]float64) (text string) {
	largest := -1.0
	for m, path := range targets {
		for t, target := range path {
			miss := math.Abs(values[m][t]/target - 1)
			if !math.IsNaN(target) && (miss > largest || text == "") {
				largest = miss
				text = fmt.Sprintf("the largest miss is %s in %d, %.6g for a target of %.6g",
					p.measures[m], p.firstFuture()+t, values[m][t], target)
			}
		}
	}
	return text
}

// check says why the data cannot be forecast with the options, if they cannot.
func (d Data) check(o Options) error {
	if o.Method != "" && o.Method != Guided && o.Method != Paper {
		return fmt.Errorf("unknown method %q: use %s or %s", o.Method, Guided, Paper)
	}
	if o.Reference != "" && o.Reference != Leaders && o.Reference != NoReference {
		return fmt.Errorf("unknown reference %q: use %s or %s", o.Reference, Leaders, NoReference)
	}
	if s := o.Smoothing; s != (Smoothing{}) && !(s.KnotSpacing >= 1 && s.AgeLambda > 0 && s.YearLambda > 0) {
		return errors.New("smoothing needs knots at least a year apart and positive penalties")
	}
	years := 0
	for t, events := range d.Events {
		const fewestAges = 4
		hasExposures := len(d.Exposure) == len(d.Events) && len(d.Exposure[t]) == len(events)
		if !hasExposures || len(events) != len(d.Events[0]) || len(events) < fewestAges {
			return errors.New("events and exposures need the same four or more ages in every year")
		}
		if floats.Min(events) < 0 || floats.Min(d.Exposure[t]) < 0 {
			return fmt.Errorf("expected events and exposures of 0 or more, found a negative one in %d", d.FirstYear+t)
		}
		if hasExposure(d.Exposure[t]) {
			years++
		}
	}
	if years < MinYears {
		return ErrTooShort
	}
	if last := d.FirstYear + len(d.Events) - 1; o.Until <= last {
		return fmt.Errorf("the forecast ends in %d, but the data run to %d", o.Until, last)
	}
	return nil
}

// unknown returns a matrix of NaN.
func unknown(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = slices.Repeat([]float64{math.NaN()}, columns)
	}
	return m
}
