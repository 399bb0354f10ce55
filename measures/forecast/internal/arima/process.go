package arima

import (
	"math"
	"math/cmplx"
)

// A process is a stationary, invertible ARMA(2, 2) with unit innovations. Lower orders have zeros.
type process struct{ ar, ma [MaxOrder]float64 }

// newProcess maps any real numbers to a valid process, through partial autocorrelations.
func newProcess(freeAR, freeMA []float64) process {
	coefficients := func(free []float64) [MaxOrder]float64 {
		var r [MaxOrder]float64
		for i, x := range free {
			r[i] = 0.9999 * math.Tanh(x)
		}
		return [MaxOrder]float64{r[0] * (1 - r[1]), r[1]}
	}
	ma := coefficients(freeMA)
	return process{ar: coefficients(freeAR), ma: [MaxOrder]float64{-ma[0], -ma[1]}}
}

// wellInside reports whether all roots of both polynomials have a modulus above 1.01.
func (p process) wellInside() bool {
	for _, c := range [][MaxOrder]float64{p.ar, {-p.ma[0], -p.ma[1]}} {
		half := complex(c[0]/2, 0)
		root := cmplx.Sqrt(complex(c[0]*c[0]/4+c[1], 0))
		if max(cmplx.Abs(half+root), cmplx.Abs(half-root)) > 1/1.01 {
			return false
		}
	}
	return true
}

// autocovariance fills gamma: that of the AR part, passed through the MA filter.
func (p process) autocovariance(gamma []float64) {
	a1, a2, b1, b2 := p.ar[0], p.ar[1], p.ma[0], p.ma[1]
	g0 := (1 - a2) / ((1 + a2) * ((1-a2)*(1-a2) - a1*a1))
	g1 := g0 * a1 / (1 - a2)
	g2 := a1*g1 + a2*g0
	lags := [5]float64{g2, g1, g0, g1, g2} // two on either side of the current lag
	for h := range gamma {
		gamma[h] = (1+b1*b1+b2*b2)*lags[2] + b1*(1+b2)*(lags[1]+lags[3]) + b2*(lags[0]+lags[4])
		lags = [5]float64{lags[1], lags[2], lags[3], lags[4], a1*lags[4] + a2*lags[3]}
	}
}

// A predictor gives the best linear prediction of a value from all before it, by the
// Durbin-Levinson recursion.
type predictor struct {
	gamma    []float64
	weights  []float64 // on the latest value first
	variance float64   // of the prediction's error
	constant float64   // that error if every value were 1
}

func newPredictor(n int) *predictor {
	return &predictor{gamma: make([]float64, n+1), weights: make([]float64, 0, n)}
}

// reset starts the recursion anew for a process, with no values to predict from.
func (d *predictor) reset(p process) {
	p.autocovariance(d.gamma)
	d.weights = d.weights[:0]
	d.variance = d.gamma[0]
	d.constant = 1
}

// predict returns the prediction of the value after past. Values that are missing from its start count as 0.
func (d *predictor) predict(past []float64) (next float64) {
	for j, w := range d.weights[:len(past)] {
		next += w * past[len(past)-1-j]
	}
	return next
}

// advance takes one step of the recursion, after which predictions use one more past value.
func (d *predictor) advance() {
	t := len(d.weights)
	w := d.weights
	r := (d.gamma[t+1] - d.predict(d.gamma[1:t+1])) / d.variance
	for i, j := 0, t-1; i <= j; i, j = i+1, j-1 {
		w[i], w[j] = w[i]-r*w[j], w[j]-r*w[i]
	}
	d.weights = append(w, r)
	d.variance = d.variance * (1 - r*r)
	d.constant = d.constant * (1 - r)
}
