package forecast

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// OpenAge is the last, open age of a mortality forecast.
const OpenAge = 110

// Mortality describes the life tables of a mortality forecast.
type Mortality struct {
	Sex string
	// Inequality is constrained beside life expectancy: EDagger, Gini or SD.
	Inequality measures.Measure
	measures.Options
	// History holds the published life table of each fitted year, if automatic targets are
	// to continue those. Years that it lacks get their table from the counts.
	History map[int]measures.Table
}

// Forecast forecasts death rates up to OpenAge. The last age of the data is open. If that is
// not OpenAge, the counts above OpenAge are pooled, or the fit is extended to it.
func (m Mortality) Forecast(d Data, o Options) (*Result, error) {
	if err := errors.Join(d.check(o), m.Validate()); err != nil {
		return nil, err
	}
	if !slices.Contains([]measures.Measure{measures.EDagger, measures.Gini, measures.SD}, m.Inequality) {
		return nil, fmt.Errorf("cannot constrain %s: use edagger, gini or sd", m.Inequality)
	}
	if d.FirstAge < 0 || d.FirstAge > OpenAge-4 {
		return nil, fmt.Errorf("cannot forecast from age %d", d.FirstAge)
	}
	constrained := []measures.Measure{measures.Ex, m.Inequality}
	calculator := measures.NewCalculator(m.Options)
	var gradient []float64
	k := kind{
		measures: []string{measures.Ex.String(), m.Inequality.String()},
		onLog:    []bool{false, true}, ownFirst: d.FirstAge == 0, maxRate: 5,
		evaluate: func(rates [][]float64, visit func(int, int, float64, []float64)) {
			calculator.Each(m.Tables(rates), func(year int, e *measures.Evaluation) {
				values := e.Values()
				for j, f := range constrained {
					gradient = e.Sensitivity(gradient, f)
					floats.Scale(-100, gradient)
					visit(year, j, values[f], gradient)
				}
			})
		},
	}
	observed := unknown(len(constrained), len(d.Events))
	for t := range d.Events {
		table, ok := m.History[d.FirstYear+t]
		if !ok {
			var err error
			table, err = measures.FromCounts(ages(d.FirstAge, len(d.Events[t])), d.Events[t], d.Exposure[t], nil, m.Sex)
			if err != nil {
				continue // a gap, which the random walk bridges
			}
		}
		calculator.Each([]measures.Table{table}, func(_ int, e *measures.Evaluation) {
			values := e.Values()
			observed[0][t] = values[measures.Ex]
			observed[1][t] = values[m.Inequality]
		})
	}
	d.Events = toOpenAge(d.Events, d.FirstAge)
	d.Exposure = toOpenAge(d.Exposure, d.FirstAge)
	return run(k, d, observed, o)
}

// Tables returns the life tables of a Variant's rates.
func (m Mortality) Tables(rates [][]float64) []measures.Table {
	if len(rates) == 0 {
		return nil
	}
	tables := make([]measures.Table, len(rates))
	age := ages(OpenAge+1-len(rates[0]), len(rates[0]))
	for t, mx := range rates {
		tables[t] = measures.Table{Age: age, Mx: mx, Ax: make([]float64, len(mx)), Sex: m.Sex}
		measures.SetAx(tables[t])
	}
	return tables
}

func toOpenAge(counts [][]float64, firstAge int) [][]float64 {
	n := OpenAge + 1 - firstAge
	result := make([][]float64, len(counts))
	for t, row := range counts {
		result[t] = make([]float64, n)
		// An earlier open group has no single age, so it stays out of the fit.
		copy(result[t], row[:len(row)-1])
		if len(row) >= n {
			result[t][n-1] = floats.Sum(row[n-1:])
		}
	}
	return result
}

func ages(first, count int) []float64 {
	age := make([]float64, count)
	for i := range age {
		age[i] = float64(first + i)
	}
	return age
}
