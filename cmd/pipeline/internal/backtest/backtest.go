// Package backtest forecasts years that are known, and measures the errors.
package backtest

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"lifespan/cmd/pipeline/internal/study"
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
func (e *Errors) Add(design *study.Design, s *transform.Series) error {
	data, err := design.ForecastData(study.Deaths(s))
	if err != nil {
		return err
	}
	mortality := design.Mortality(s)
	r, err := mortality.Forecast(data, design.ForecastOptions(s.Key))
	if err != nil {
		return err
	}
	plain, constrained := r.Variant(forecast.Plain), r.Variant(forecast.Constrained)
	if constrained == nil {
		return errors.New(strings.Join(r.Warnings, "; "))
	}
	fitted := len(data.Events)
	n := len(plain.Rates[0])
	var past [][]float64
	for t := range fitted {
		if table := mortality.History[data.FirstYear+t]; len(table.Mx) == n {
			past = append(past, table.Mx)
		}
	}
	future := len(plain.Rates) - fitted
	if _, known := mortality.History[data.FirstYear+fitted]; len(past) < fitted || !known {
		return fmt.Errorf("it needs life tables by single age to %d+ in all the fitted years and beyond", forecast.OpenAge)
	}
	calculator := measures.NewCalculator(design.Options)
	values := func(t measures.Table) (v measures.Values) {
		calculator.Each([]measures.Table{t}, func(_ int, e *measures.Evaluation) { v = e.Values() })
		return v
	}
	for m, rates := range [][][]float64{forecast.LeeCarter(past, future), plain.Rates[fitted:], constrained.Rates[fitted:]} {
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
