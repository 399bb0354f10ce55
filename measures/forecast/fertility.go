package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The measures of a fertility forecast, for rates f by single age x:
//
//	tfr = Σ f      mab = Σ f·(x + ½) / tfr      vab = Σ f·(x + ½)² / tfr − mab²
const (
	TFR = "tfr" // total fertility rate
	MAB = "mab" // mean age at birth
	VAB = "vab" // variance of the age at birth
)

// Fertility forecasts fertility rates on the ages of the data, held to tfr and, unless Options.Free
// names them, to mab and vab.
func Fertility(d Data, o Options) (*Result, error) {
	if err := d.check(o); err != nil {
		return nil, err
	}
	k := kind{
		measures: []string{TFR, MAB, VAB}, onLog: []bool{true, false, true}, maxRate: 1,
		unsound: unsoundFertility(d.FirstAge),
		evaluate: func(rates [][]float64, visit func(int, int, float64, []float64)) {
			for year, f := range rates {
				values, gradients := fertilityMeasures(d.FirstAge, f)
				for m, value := range values {
					visit(year, m, value, gradients[m])
				}
			}
		},
	}
	observed := unknown(len(k.measures), len(d.Events))
	for t, births := range d.Events {
		values := FertilityMeasures(ages(d.FirstAge, len(births)), births, d.Exposure[t])
		for m, name := range k.measures {
			observed[m][t] = values[name]
		}
	}
	p, err := newProblem(k, d, observed, o)
	if err != nil {
		return nil, err
	}
	if o.Method == Guided {
		return p.guidedFertility()
	}
	return p.byPaper()
}

// FertilityMeasures returns the observed TFR, MAB and VAB by their names. All are NaN unless the ages
// are single, each has its births and exposure, and someone was born. An age without exposure adds nothing.
func FertilityMeasures(age, births, exposure []float64) map[string]float64 {
	values := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	if n := len(age); n > 0 && len(births) == n && len(exposure) == n && age[n-1]-age[0] == float64(n-1) {
		f := make([]float64, n)
		for i, e := range exposure {
			if e != 0 {
				f[i] = births[i] / e
			}
		}
		if floats.Sum(f) > 0 {
			values, _ = fertilityMeasures(int(age[0]), f)
		}
	}
	return map[string]float64{TFR: values[0], MAB: values[1], VAB: values[2]}
}

// fertilityMeasures returns tfr, mab and vab, with their gradients in the log rates.
func fertilityMeasures(firstAge int, f []float64) (values [3]float64, gradients [][]float64) {
	var tfr, mab, vab float64
	middle := func(i int) float64 { return float64(firstAge+i) + 0.5 }
	for i, rate := range f {
		tfr += rate
		mab += rate * middle(i)
	}
	mab /= tfr
	for i, rate := range f {
		vab += rate * (middle(i) - mab) * (middle(i) - mab) / tfr
	}
	gradients = unknown(len(values), len(f))
	for i, rate := range f {
		off := middle(i) - mab
		gradients[0][i] = rate
		gradients[1][i] = rate * off / tfr
		gradients[2][i] = rate * (off*off - vab) / tfr
	}
	return [3]float64{tfr, mab, vab}, gradients
}
