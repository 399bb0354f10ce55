package forecast

// The measures of a fertility forecast, for rates f by single age x:
//
//	tfr = Σ f      mab = Σ f·(x + ½) / tfr      vab = Σ f·(x + ½)² / tfr − mab²
const (
	TFR = "tfr" // total fertility rate
	MAB = "mab" // mean age at birth
	VAB = "vab" // variance of the age at birth
)

// Fertility forecasts fertility rates on the ages of the data.
func Fertility(d Data, o Options) (*Result, error) {
	if err := d.check(o); err != nil {
		return nil, err
	}
	k := kind{
		measures: []string{TFR, MAB, VAB}, onLog: []bool{true, false, true}, maxRate: 1,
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
		f := make([]float64, len(births))
		for i, exposure := range d.Exposure[t] {
			if exposure != 0 {
				f[i] = births[i] / exposure
			}
		}
		if values, _ := fertilityMeasures(d.FirstAge, f); values[0] > 0 {
			for m, value := range values {
				observed[m][t] = value
			}
		}
	}
	return run(k, d, observed, o)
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
