package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// LeeCarter forecasts death rates by the method of Lee and Carter (1992), as a yardstick. It fits
//
//	ln m(x, t) = a(x) + b(x)·k(t)
//
// by the first singular vectors of the centred log rates, and continues k by its mean step. Rates
// and the result are indexed by year and then by age. It needs two or more consecutive years with
// the same ages. A rate of 0 counts as half of that age's lowest.
func LeeCarter(rates [][]float64, future int) [][]float64 {
	years, ages := len(rates), len(rates[0])
	logs := mat.NewDense(years, ages, nil)
	mean := make([]float64, ages)
	for age := range ages {
		column := make([]float64, years)
		for t := range column {
			column[t] = rates[t][age]
		}
		lowest := slices.Min(append(slices.DeleteFunc(slices.Clone(column), func(m float64) bool { return m == 0 }), 1))
		for t, m := range column {
			column[t] = math.Log(max(m, lowest/2))
		}
		mean[age] = stat.Mean(column, nil)
		floats.AddConst(-mean[age], column)
		logs.SetCol(age, column)
	}
	var svd mat.SVD
	var u, v mat.Dense
	svd.Factorize(logs, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	scale := svd.Values(nil)[0]
	first := u.At(0, 0)
	last := u.At(years-1, 0)
	projected := make([][]float64, future)
	for t := range projected {
		index := scale * (last + (last-first)*float64(t+1)/float64(years-1))
		for age := range ages {
			projected[t] = append(projected[t], math.Exp(mean[age]+index*v.At(age, 0)))
		}
	}
	return projected
}
