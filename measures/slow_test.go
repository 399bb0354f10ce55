package measures_test

import (
	"math"
	"slices"

	"pgregory.net/rapid"

	"lifespan/measures"
)

// slowValues follows the definitions to the letter, with pairwise sums and searches, and shares
// no code with the package. It does not close a table.
func slowValues(table measures.Table, o measures.Options, span measures.Span) (v measures.Values) {
	s := span.From
	var x, n, a, q []float64
	for i, age := range table.Age {
		switch {
		case age < s || span.To > 0 && age > span.To:
		case age == span.To && span.To > 0:
			x, n, a, q = append(x, age), append(n, 0), append(a, 0), append(q, 1)
		case i == len(table.Age)-1:
			x, n, a, q = append(x, age), append(n, 0), append(a, 1/table.Mx[i]), append(q, 1)
		default:
			w, m := table.Age[i+1]-age, table.Mx[i]
			x, n, a, q = append(x, age), append(n, w), append(a, table.Ax[i]), append(q, w*m/(1+(w-table.Ax[i])*m))
		}
	}
	last := len(x) - 1
	l, d, t := []float64{1}, []float64{}, []float64{}
	for i := range x {
		l, d, t = append(l, l[i]*(1-q[i])), append(d, l[i]*q[i]), append(t, x[i]+a[i]-s)
	}
	ex := func(from int) (e float64) {
		for i := from; i <= last; i++ {
			e += (n[i]*l[i+1] + a[i]*d[i]) / l[from]
		}
		return e
	}
	e, theta, variance, dagger := ex(0), 0.0, 0.0, d[last]*a[last]
	for i := range last {
		big := a[i] / n[i]
		c := big - 0.5
		hat := (1 - 2.0/3*q[i] + c*(2-q[i]) + 1.2*c*c*q[i]) / (2 - q[i])
		if o.GiniRule == measures.Shkolnikov && x[i] == 0 {
			hat = big * (1 - q[i]*(3+0.831*big)/(2+q[i]))
		}
		theta += n[i] * (l[i+1]*l[i+1] + hat*(l[i]*l[i]-l[i+1]*l[i+1]))
		variance += d[i] * (n[i]*n[i] - 1) / 12
		dagger += d[i] * (ex(i) + big*(ex(i+1)-ex(i)))
	}
	open := a[last] / 2
	if o.GiniRule == measures.Shkolnikov && x[last] == 85 && span.To == 0 {
		bySex := map[string]float64{measures.Female: 0.680*a[last] - 0.440, measures.Male: 0.626*a[last] - 0.227}
		open = bySex[table.Sex]
	}
	aid := e - theta - l[last]*l[last]*open
	if o.GiniRule == measures.Discrete {
		aid = 0
		for i := range t {
			for j := range t {
				aid += d[i] * d[j] * math.Abs(t[i]-t[j]) / 2
			}
		}
	}
	shift, omega := 0.0, 122.0
	if span.To > 0 {
		omega = span.To
	}
	if o.Achieved {
		shift = s
	} else {
		omega -= s
	}
	mean, meanLog, meanRoot := e+shift, 0.0, 0.0
	for i := range t {
		life := t[i] + shift
		variance += d[i] * (t[i] - e) * (t[i] - e)
		v[measures.MAD] += d[i] * math.Abs(t[i]-e)
		v[measures.Theil] += d[i] * life / mean * math.Log(life/mean)
		v[measures.MLD] += d[i] * math.Log(mean/life)
		v[measures.VarLog] += d[i] * math.Log(life) * math.Log(life)
		meanLog += d[i] * math.Log(life)
		meanRoot += d[i] * math.Sqrt(life/mean)
	}
	v[measures.Atkinson] = 1 - meanRoot*meanRoot
	v[measures.VarLog] -= meanLog * meanLog
	sd := math.Sqrt(variance)
	v[measures.Ex], v[measures.SharedEx] = e, e-aid
	v[measures.AID], v[measures.Gini], v[measures.Drewnowski] = aid, aid/mean, 1-aid/mean
	v[measures.Variance], v[measures.SD], v[measures.CV] = variance, sd, sd/mean
	v[measures.EDagger], v[measures.Entropy] = dagger, dagger/mean
	v[measures.GiniNorm], v[measures.SDNorm] = aid*omega/(mean*(omega-mean)), sd/math.Sqrt(mean*(omega-mean))
	v[measures.EDaggerNorm] = 2 * omega * dagger / (omega*omega - mean*mean)
	for _, m := range []measures.Measure{measures.GiniNorm, measures.SDNorm, measures.EDaggerNorm} {
		if v[m] > 1 { // many outlive omega
			v[m] = math.NaN()
		}
	}

	quantile := func(level float64) float64 {
		for i := range last {
			if l[i+1] <= level && d[i] > 0 {
				return x[i] + n[i]*(l[i]-level)/d[i]
			}
		}
		return x[last] + a[last]*math.Log(l[last]/max(level, 1e-300))
	}
	v[measures.Median], v[measures.IQR], v[measures.C50] = quantile(0.5)-s, quantile(0.25)-quantile(0.75), math.Inf(1)
	for i := range x {
		if l[i] >= 0.5 {
			v[measures.C50] = min(v[measures.C50], quantile(l[i]-0.5)-x[i])
		} else {
			v[measures.C50] = min(v[measures.C50], x[i]-quantile(l[i]+0.5))
		}
	}
	v[measures.C50] = min(v[measures.C50], v[measures.IQR])
	v[measures.Q25], v[measures.Q75] = quantile(0.75)-s, quantile(0.25)-s
	if span.To > 0 {
		if l[last] > 0.25 {
			v[measures.Q75] = math.NaN()
		}
		// A span that ends at the range's end takes in all who are alive there.
		v[measures.C50] = min(v[measures.C50], span.To-quantile(0.5))
		if l[last] > 0.5 {
			v[measures.Median], v[measures.C50] = math.NaN(), math.NaN()
		}
		if l[last] > 0.75 {
			v[measures.IQR], v[measures.Q25] = math.NaN(), math.NaN()
		}
	}
	return v
}

func agesTo(open float64, abridged bool) (ages []float64) {
	for x := 0.0; x <= open; x++ {
		if !abridged || x <= 1 || math.Mod(x, 5) == 0 {
			ages = append(ages, x)
		}
	}
	return ages
}

// siler builds a table from infant, background and senescent mortality. noise scales each rate.
func siler(ages []float64, infant, background, senescent float64, sex string, noise func() float64) measures.Table {
	mx := make([]float64, len(ages))
	for i, x := range ages {
		if i > 0 {
			x += (x - ages[i-1]) / 2
		}
		g := senescent * math.Exp(0.1*x)
		mx[i] = (infant*math.Exp(-x) + background + g/(1+g)) * noise()
	}
	table, err := measures.FromRates(ages, mx, nil, sex)
	if err != nil {
		panic(err)
	}
	return table
}

// smooth is the noise of siler that leaves each rate as it is.
func smooth() float64 { return 1 }

func drawTable(t *rapid.T, ages []float64, noisy bool) measures.Table {
	noise := smooth
	if noisy {
		noise = func() float64 { return rapid.Float64Range(0.8, 1.2).Draw(t, "noise") }
	}
	infant := rapid.Float64Range(0.002, 0.15).Draw(t, "infant")
	background := rapid.Float64Range(1e-4, 5e-3).Draw(t, "background")
	senescent := rapid.Float64Range(8e-6, 6e-5).Draw(t, "senescent")
	sex := rapid.SampledFrom([]string{measures.Female, measures.Male}).Draw(t, "sex")
	return siler(slices.Clone(ages), infant, background, senescent, sex, noise)
}

func drawOptions(t *rapid.T) measures.Options {
	rules := []string{measures.Parabola, measures.Shkolnikov, measures.Discrete}
	return measures.Options{
		GiniRule: rapid.SampledFrom(rules).Draw(t, "rule"),
		Achieved: rapid.Bool().Draw(t, "achieved"),
	}
}
