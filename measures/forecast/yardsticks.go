package forecast

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lifespan/measures"
)

// LeeCarter forecasts life tables by the method of Lee and Carter (1992), as a yardstick. It fits
//
//	ln m(x, t) = a(x) + b(x)·k(t)
//
// by the first singular vectors of the centred log rates, and continues k by its mean step. It needs
// the tables of two or more consecutive years, on the same ages. A rate of 0 counts as half of that age's lowest.
func LeeCarter(past []measures.Table, years int) ([]measures.Table, error) {
	l, err := fitLeeCarter(past)
	if err != nil {
		return nil, err
	}
	last := len(l.k) - 1
	return l.project(l.curve(l.k[last]), (l.k[last]-l.k[0])/float64(last), years), nil
}

// LeeMiller is the variant of Lee and Miller (2001). Each year's k is refitted to give its life
// expectancy, and the forecast starts from the last observed rates. It needs what [LeeCarter] does.
func LeeMiller(past []measures.Table, years int) ([]measures.Table, error) {
	l, err := fitLeeCarter(past)
	if err != nil {
		return nil, err
	}
	// The mean step depends only on the two ends.
	last := len(past) - 1
	drift := (l.refit(past[last], l.k[last]) - l.refit(past[0], l.k[0])) / float64(last)
	return l.project(l.last, drift, years), nil
}

type leeCarter struct {
	like       measures.Table // gives the ages and the sex
	a, b, last []float64      // by age; last holds the last year's log rates
	k          []float64      // by year
	calculator *measures.Calculator
}

func fitLeeCarter(past []measures.Table) (*leeCarter, error) {
	unlike := func(t measures.Table) bool { return t.Validate() != nil || !slices.Equal(t.Age, past[0].Age) }
	if len(past) < 2 || slices.ContainsFunc(past, unlike) {
		return nil, errors.New("the Lee-Carter model needs two or more life tables with the same ages")
	}
	l := &leeCarter{like: past[0], calculator: measures.NewCalculator(measures.Options{})}
	logs, column := mat.NewDense(len(past), len(l.like.Age), nil), make([]float64, len(past))
	for i := range l.like.Age {
		lowest := 1.0
		for _, t := range past {
			if t.Mx[i] > 0 {
				lowest = min(lowest, t.Mx[i])
			}
		}
		for year, t := range past {
			column[year] = math.Log(max(t.Mx[i], lowest/2))
		}
		l.last = append(l.last, column[len(past)-1])
		l.a = append(l.a, stat.Mean(column, nil))
		floats.AddConst(-l.a[i], column)
		logs.SetCol(i, column)
	}
	var svd mat.SVD
	if !svd.Factorize(logs, mat.SVDThin) {
		return nil, errors.New("the Lee-Carter model could not be fitted")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	l.b, l.k = mat.Col(nil, 0, &v), mat.Col(nil, 0, &u)
	floats.Scale(svd.Values(nil)[0], l.k)
	return l, nil
}

// curve returns the model's log rates at a value of k.
func (l *leeCarter) curve(k float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(l.a)), l.a, k, l.b)
}

// table returns the life table of some log rates.
func (l *leeCarter) table(logs []float64) measures.Table {
	t := measures.Table{Age: l.like.Age, Sex: l.like.Sex}
	t.Mx, t.Ax = make([]float64, len(logs)), make([]float64, len(logs))
	for i, x := range logs {
		t.Mx[i] = math.Exp(x)
	}
	measures.SetAx(t)
	return t
}

// project continues log rates by a yearly step in k.
func (l *leeCarter) project(logs []float64, drift float64, years int) (tables []measures.Table) {
	logs = slices.Clone(logs)
	for range years {
		floats.AddScaled(logs, drift, l.b)
		tables = append(tables, l.table(logs))
	}
	return tables
}

// refit returns the k that gives a table's life expectancy, by Newton's method from a first guess.
func (l *leeCarter) refit(t measures.Table, k float64) float64 {
	const steps, longestStep = 20, 2
	var want float64
	l.calculator.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { want = e.Values()[measures.Ex] })
	for range steps {
		l.calculator.Each([]measures.Table{l.table(l.curve(k))}, func(_ int, e *measures.Evaluation) {
			slope := -100 * floats.Dot(e.Sensitivity(nil, measures.Ex), l.b) // a sensitivity is for a fall of 1%
			if slope != 0 {
				k += min(max((want-e.Values()[measures.Ex])/slope, -longestStep), longestStep)
			}
		})
	}
	return k
}
