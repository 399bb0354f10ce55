// Package arima fits ARIMA(p, 1, q) models with drift by exact Gaussian likelihood.
package arima

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// MaxOrder is the largest p and q.
const MaxOrder = 2

// A Model is a fit to one series.
type Model struct {
	P, Q     int
	Drift    float64
	Variance float64 // of the innovations
	LogLik   float64

	process process
	steps   []float64 // the differenced series
	last    float64
}

// Fit fits one order to a series of at least three values.
func Fit(y []float64, p, q int) Model {
	m := Model{P: p, Q: q, steps: floats.SubTo(make([]float64, len(y)-1), y[1:], y[:len(y)-1]), last: y[len(y)-1]}
	work := newPredictor(len(m.steps))
	deviance := func(free []float64) float64 {
		m.process = newProcess(free[:p], free[p:])
		m.profile(work)
		if math.IsNaN(m.LogLik) {
			return math.Inf(1)
		}
		return -m.LogLik
	}
	best := make([]float64, p+q)
	if start := deviance(best); p+q > 0 && !math.IsInf(start, 0) {
		converger := &optimize.FunctionConverge{Absolute: 1e-7, Iterations: 12}
		settings := &optimize.Settings{FuncEvaluations: 600, Converger: converger}
		method := &optimize.NelderMead{SimplexSize: 0.3}
		// A search that ends early still returns its best point, which is all that is needed.
		result, _ := optimize.Minimize(optimize.Problem{Func: deviance}, best, settings, method)
		if result != nil {
			deviance(result.X)
		}
	}
	return m
}

// profile sets the drift and variance that are best for the process, and the likelihood.
func (m *Model) profile(work *predictor) {
	n := len(m.steps)
	work.reset(m.process)
	var yy, yOne, oneOne, logDet float64
	for t := range n {
		y := m.steps[t] - work.predict(m.steps[:t])
		one := work.constant
		yy += y * y / work.variance
		yOne += y * one / work.variance
		oneOne += one * one / work.variance
		logDet += math.Log(work.variance)
		work.advance()
	}
	m.Drift = yOne / oneOne
	m.Variance = max(yy-m.Drift*yOne, 0) / float64(n)
	m.LogLik = -(float64(n)*(math.Log(2*math.Pi*m.Variance)+1) + logDet) / 2
}

// AICc is Akaike's criterion corrected for short series.
func (m Model) AICc() float64 {
	k := float64(m.P + m.Q + 2)
	n := float64(len(m.steps))
	if n <= k+1 {
		return math.Inf(1)
	}
	return -2*m.LogLik + 2*k*n/(n-k-1)
}

// Auto returns the fit with the lowest AICc. It passes over fits with a root near the unit
// circle, whose forecasts and intervals cannot be trusted.
func Auto(y []float64) Model {
	best := Fit(y, 0, 0)
	for p := range MaxOrder + 1 {
		for q := range MaxOrder + 1 {
			if m := Fit(y, p, q); m.process.wellInside() && m.AICc() < best.AICc() {
				best = m
			}
		}
	}
	return best
}

// Forecast returns the means and standard errors of the next h values, taking the
// parameters as known.
func (m Model) Forecast(h int) (mean, se []float64) {
	n := len(m.steps)
	work := newPredictor(n + h)
	work.reset(m.process)
	centred := slices.Clone(m.steps)
	floats.AddConst(-m.Drift, centred)
	for range n {
		work.advance()
	}
	// response[s] is how the steps from s on answer to a unit surprise at step s.
	response := make([][]float64, h)
	total := make([]float64, h)
	variance := make([]float64, h)
	mean = make([]float64, h)
	se = make([]float64, h)
	level := m.last
	for t := range h {
		centred = append(centred, work.predict(centred))
		level += m.Drift + centred[n+t]
		response[t] = []float64{1}
		total[t] = 1
		variance[t] = work.variance * m.Variance
		sum := variance[t]
		for s := range t {
			step := work.predict(response[s])
			response[s] = append(response[s], step)
			total[s] += step
			sum += total[s] * total[s] * variance[s]
		}
		mean[t] = level
		se[t] = math.Sqrt(sum)
		work.advance()
	}
	return mean, se
}
