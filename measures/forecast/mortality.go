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
	// Inequality is constrained beside life expectancy: EDagger, Gini or SD. Ex holds life expectancy alone.
	Inequality measures.Measure
	measures.Options
	// History holds the published life table of each fitted year, if automatic targets are
	// to continue those. Years that it lacks get their table from the counts.
	History map[int]measures.Table
	// OtherSexes holds the same population's other sexes, by their names. The guided method forecasts
	// women and men together, and their total from them; it does not use History for them.
	OtherSexes map[string]Series
}

// A Series is the data of one sex, with the targets given for it as in Options.
type Series struct {
	Data
	Targets map[string]map[int]float64
}

// Forecast forecasts death rates up to OpenAge. The last age of the data is open. If that is
// not OpenAge, the counts above OpenAge are pooled, or the fit is extended to it.
func (m Mortality) Forecast(d Data, o Options) (*Result, error) {
	p, err := m.problem(d, o)
	if err != nil {
		return nil, err
	}
	if o.Method != Guided {
		return p.byPaper()
	}
	// Each sex's uncertainty must be the same whichever of them is asked for, so all rest on counts.
	problems := map[string]*problem{m.Sex: p}
	if m.History != nil {
		p.history = p.withoutShocks(m.observe(d, nil))
	}
	for sex, series := range m.OtherSexes {
		if sex != m.Sex && sex != measures.Total {
			o.Targets = series.Targets
			// One that cannot be forecast says so in its own result.
			problems[sex], _ = Mortality{Sex: sex, Inequality: m.Inequality, Options: m.Options}.problem(series.Data, o)
		}
	}
	r, err := guidedMortality(m.Sex, problems)
	if err == nil {
		r.warnOfOpenAge(d)
	}
	return r, err
}

// held returns the measures that the forecast is held to.
func (m Mortality) held() []measures.Measure {
	return slices.Compact([]measures.Measure{measures.Ex, m.Inequality})
}

// problem checks the data and the options, and returns them ready for either method.
func (m Mortality) problem(d Data, o Options) (*problem, error) {
	if err := errors.Join(d.check(o), m.Validate()); err != nil {
		return nil, err
	}
	if !slices.Contains([]measures.Measure{measures.Ex, measures.EDagger, measures.Gini, measures.SD}, m.Inequality) {
		return nil, fmt.Errorf("cannot constrain %s: use edagger, gini or sd", m.Inequality)
	}
	if d.FirstAge < 0 || d.FirstAge > OpenAge-4 {
		return nil, fmt.Errorf("cannot forecast from age %d", d.FirstAge)
	}
	held, calculator := m.held(), measures.NewCalculator(m.Options)
	var gradient []float64
	k := kind{
		sex: m.Sex, onLog: []bool{false, true}, ownFirst: d.FirstAge == 0, maxRate: 5, unsound: unsoundMortality,
		evaluate: func(rates [][]float64, visit func(int, int, float64, []float64)) {
			calculator.Each(m.Tables(rates), func(year int, e *measures.Evaluation) {
				values := e.Values()
				for j, f := range held {
					gradient = e.Sensitivity(gradient, f)
					floats.Scale(-100, gradient) // a sensitivity is for a fall of 1%
					visit(year, j, values[f], gradient)
				}
			})
		},
	}
	for _, f := range held {
		k.measures = append(k.measures, f.String())
	}
	observed := m.observe(d, m.History)
	d.Events = toOpenAge(d.Events, d.FirstAge)
	d.Exposure = toOpenAge(d.Exposure, d.FirstAge)
	return newProblem(k, d, observed, o)
}

// observe returns the measures of each year's life table, by measure and year. A year that history
// lacks gets its table from the counts, and is NaN if they make none.
func (m Mortality) observe(d Data, history map[int]measures.Table) [][]float64 {
	var tables []measures.Table
	var years []int
	age := ages(d.FirstAge, len(d.Events[0]))
	for t := range d.Events {
		table, known := history[d.FirstYear+t]
		if !known {
			table, _ = measures.FromCounts(age, d.Events[t], d.Exposure[t], nil, m.Sex)
		}
		if table.Validate() == nil {
			tables = append(tables, table)
			years = append(years, t)
		}
	}
	held := m.held()
	observed := unknown(len(held), len(d.Events))
	measures.NewCalculator(m.Options).Each(tables, func(i int, e *measures.Evaluation) {
		values := e.Values()
		for j, f := range held {
			observed[j][years[i]] = values[f]
		}
	})
	return observed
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

// toOpenAge brings counts by year and age to the ages from firstAge to OpenAge.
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

// ages returns count single ages from first on.
func ages(first, count int) []float64 {
	age := make([]float64, count)
	for i := range age {
		age[i] = float64(first + i)
	}
	return age
}
