package forecast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures/forecast/internal/arima"
	"lifespan/measures/forecast/internal/pspline"
)

// A paperForecast is a problem being solved by the method of Camarda and Aburto.
type paperForecast struct {
	*problem
	result      *Result
	surface     *pspline.Surface
	plain       []float64    // the surface's coefficients
	arima, walk []projection // by measure
}

// byPaper forecasts by the method Paper.
func (p *problem) byPaper() (*Result, error) {
	f := &paperForecast{problem: p, result: p.newResult()}
	f.surface = pspline.New(p.data.Events, p.data.Exposure, p.horizon(), p.ownFirst, pspline.Settings(p.Smoothing))
	var err error
	f.plain, err = f.surface.Fit()
	if err != nil {
		return nil, err
	}
	f.add(p.variant(Plain, f.surface.Rates(f.plain, 0), nil), true)
	f.project()
	if f.constrain(Constrained, 0) && p.Scenarios {
		f.constrain(Low, -z80)
		f.constrain(High, z80)
	}
	var se [][]float64
	for m, name := range p.measures {
		if name != MAB && name != VAB {
			se = append(se, f.arima[m].se)
		}
	}
	p.addIntervals(f.result, se)
	return f.result, nil
}

// add adds a variant to the result, with a warning if its rates are not sound.
func (f *paperForecast) add(v Variant, automatic bool) {
	f.result.Variants = append(f.result.Variants, v)
	if broken := f.unsound(v, f.fitted(), automatic); broken != nil {
		f.result.warn("the %s forecast is not fit to publish: %s; the guided method avoids that",
			v.Name, strings.Join(broken, ", and "))
	}
}

// project makes the time-series forecasts of each measure.
func (f *paperForecast) project() {
	for m, given := range f.given() {
		history := slices.Clone(f.history[m][:f.jumpOff+1])
		for t := range history {
			history[t] = f.scale(m, history[t])
		}
		steps := f.skipped() + f.horizon()
		walk := randomWalk(history, steps)
		best := walk
		// ARIMA needs every year. Its interval also serves the scenarios of a given first measure.
		needed := f.held(m) && floats.HasNaN(given) || m == 0 && f.Scenarios
		if needed && !floats.HasNaN(history) {
			best.mean, best.se = arima.Auto(history).Forecast(steps)
		}
		f.arima = append(f.arima, best.after(f.skipped()))
		f.walk = append(f.walk, walk.after(f.skipped()))
	}
}

// targets returns the targets by measure and future year, with the first measure moved by z
// standard errors, and whether any of them is automatic.
func (f *paperForecast) targets(projections []projection, z float64) (targets [][]float64, automatic bool) {
	targets = f.given()
	for m, given := range targets {
		if f.held(m) {
			automatic = automatic || floats.HasNaN(given)
			targets[m] = f.join(m, given, projections[m].mean)
		}
	}
	if z != 0 {
		targets[0] = f.shift(targets[0], z, projections[0].se)
	}
	return targets, automatic
}

// constrain adds the variant whose first measure lies z standard errors from its path, and reports
// whether it could.
func (f *paperForecast) constrain(name string, z float64) bool {
	targets, automatic := f.targets(f.arima, z)
	v, err := f.meet(name, targets)
	if failure := cmp.Or(err, f.credible(v)); automatic && failure != nil {
		targets, _ = f.targets(f.walk, z)
		if walk, walkErr := f.meet(name, targets); walkErr == nil {
			f.result.note("the %s forecast takes its automatic targets from a random walk with drift, "+
				"since with ARIMA targets %v", name, failure)
			v, err = walk, nil
		}
	}
	if err != nil {
		f.result.warn("no %s forecast: %v", name, err)
		return false
	}
	f.add(v, !slices.ContainsFunc(f.given(), anyKnown))
	return true
}

// credible returns an error if a future rate is so high that other automatic targets are worth trying.
func (f *paperForecast) credible(v Variant) error {
	for t, rates := range v.Rates {
		if t >= f.fitted() && floats.Max(rates) > f.maxRate {
			return fmt.Errorf("a rate goes above %g", f.maxRate)
		}
	}
	return nil
}

// meet fits the rates to targets by measure and future year.
func (f *paperForecast) meet(name string, targets [][]float64) (Variant, error) {
	for m, path := range targets {
		if f.held(m) && floats.HasNaN(path) {
			return Variant{}, fmt.Errorf("%s is known in too few years for automatic targets", f.measures[m])
		}
	}
	coefficients, err := f.surface.Constrain(f.plain, func(rates [][]float64, add func(int, float64, []float64)) {
		f.evaluate(rates, func(year, m int, value float64, gradient []float64) {
			if target := targets[m][year]; !math.IsNaN(target) {
				floats.Scale(1/target, gradient)
				add(year, value/target-1, gradient)
			}
		})
	})
	rates := f.surface.Rates(coefficients, 0)
	if err != nil {
		return Variant{}, fmt.Errorf("%w: %s", err, f.largestMiss(f.values(rates[f.fitted():]), targets))
	}
	return f.variant(name, rates, targets), nil
}
