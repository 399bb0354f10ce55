// Package backtest forecasts years that are known, and measures the errors.
package backtest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"lifespan/cmd/pipeline/internal/basis"
	"lifespan/measures"
	"lifespan/measures/forecast"
	"lifespan/transform"
)

// Settings are the back-test's own, which the user's override: 16 countries with long series.
var Settings = []string{
	"forecast.enabled=true", "forecast.scenarios=false", "forecast.fit_to=1999", "forecast.until=2019", "input.sexes=female,male",
	"input.populations=AUS,AUT,BEL,CAN,CHE,DNK,ESP,FIN,FRATNP,GBR_NP,ITA,JPN,NLD,NOR,SWE,USA",
}

// Methods are what is compared.
var Methods = [...]string{"lee_carter", forecast.Plain, forecast.Constrained}

// Errors holds absolute errors, by method: in life expectancy, in the inequality measure, and
// in the log rates below age 100.
type Errors [len(Methods)]struct{ Ex, Inequality, LogRate []float64 }

// Add forecasts one series, and adds its errors in the years that it has life tables for.
func (e *Errors) Add(b *basis.Basis, s *transform.Series) error {
	data, err := b.ForecastData(s.Deaths)
	if err != nil {
		return err
	}
	mortality := b.Mortality(s)
	r, err := mortality.Forecast(data, b.ForecastOptions(s.Key))
	if err != nil {
		return err
	} else if len(r.Variants) < 2 {
		return errors.New(r.Warnings[0])
	}
	fitted := len(data.Events)
	n := len(r.Variants[0].Rates[0])
	var past [][]float64
	for t := range fitted {
		if table := mortality.History[data.FirstYear+t]; len(table.Mx) == n {
			past = append(past, table.Mx)
		}
	}
	future := len(r.Variants[0].Rates) - fitted
	if _, known := mortality.History[data.FirstYear+fitted]; len(past) < fitted || !known {
		return fmt.Errorf("it needs life tables by single age to %d+ in all the fitted years and beyond", forecast.OpenAge)
	}
	calculator := measures.NewCalculator(b.Options)
	values := func(t measures.Table) (v measures.Values) {
		calculator.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { v = e.Values() })
		return v
	}
	for m, rates := range [][][]float64{leeCarter(past, future), r.Variants[0].Rates[fitted:], r.Variants[1].Rates[fitted:]} {
		for t, table := range mortality.Tables(rates) {
			truth, known := mortality.History[data.FirstYear+fitted+t]
			if !known {
				continue
			}
			got := values(table)
			want := values(truth)
			sum := &e[m]
			sum.Ex = append(sum.Ex, math.Abs(got[measures.Ex]-want[measures.Ex]))
			sum.Inequality = append(sum.Inequality, math.Abs(got[mortality.Inequality]-want[mortality.Inequality]))
			for i, rate := range truth.Mx {
				if truth.Age[i] < 100 && rate > 0 {
					sum.LogRate = append(sum.LogRate, math.Abs(math.Log(table.Mx[i]/rate)))
				}
			}
		}
	}
	return nil
}

// leeCarter is the yardstick: the first singular vectors of the centred log rates, with the
// time index continued by its mean step. A rate of 0 counts as half of that age's lowest.
func leeCarter(rates [][]float64, future int) [][]float64 {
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
