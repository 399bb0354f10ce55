package demo

import (
	"bytes"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// A Population is a synthetic country.
type Population struct {
	Code, Name string
	Seed       uint64
	FirstYear  int
	Size       float64 // births of each sex in a year
	Lead       float64 // years that it is ahead of the common trend
	Speed      float64 // how much faster than the trend it moves
	Crisis     int     // the worst year of a rise in adult mortality, if any
}

// rates returns the true death rates of a year. swing is that year's own good or bad luck.
func (p Population) rates(year int, male bool, swing float64) []float64 {
	era := float64(year) + p.Lead + p.Speed*float64(year-lastYear)
	mx := make([]float64, ages)
	for age := range mx {
		parts := law(age, era, male)
		x := float64(age)
		mx[age] = floats.Sum(parts[:]) * swing
		if year == 1918 { // a pandemic
			mx[age] += 0.009 * bell(x, 27, 11)
		}
		if p.Crisis != 0 {
			mx[age] *= 1 + 0.7*bell(float64(year), float64(p.Crisis), 5)*bell(x, 45, 18)
		}
	}
	return mx
}

// exposures returns the exposures of a stationary population with so many births a year, to two decimals.
func exposures(births float64, mx []float64) []float64 {
	e := make([]float64, len(mx))
	for age, m := range mx {
		e[age] = math.Round(100*births*math.Exp(-m/2)) / 100
		births = births * math.Exp(-m)
	}
	return e
}

// Files returns the population's life tables, deaths and exposures, named and laid out as the HMD's.
func (p Population) Files() map[string][]byte {
	const stamp = "\tLast modified: 01 Jan 2021;  Methods Protocol: none\n\n"
	var tables [3]text
	var deaths, exposure text
	sexes := [3]string{measures.Female, measures.Male, measures.Total}
	for s, word := range []string{"Females", "Males", "Total"} {
		const header = "  Year          Age         mx       qx    ax      lx      dx      Lx       Tx     ex"
		fmt.Fprintf(&tables[s], "%s, Life tables (period 1x1), %s%s%s\n", title(p.Name), word, stamp, header)
	}
	for kind, file := range map[string]*text{"Deaths": &deaths, "Exposure to risk": &exposure} {
		const header = "  Year          Age             Female            Male           Total"
		fmt.Fprintf(file, "%s, %s (period 1x1), %s%s\n", title(p.Name), kind, stamp, header)
	}
	random := newNoise(p.Seed)
	calculator := measures.NewCalculator(measures.Options{})
	for year := p.FirstYear; year <= lastYear; year++ {
		mx, d, e := p.draw(year, random)
		deaths.counts(year, d)
		exposure.counts(year, e)
		for s, sex := range sexes {
			// Like the HMD, use smooth rates at the ages where few are left.
			for age := 0; age < 95 && e[s][age] > 100; age++ {
				mx[s][age] = d[s][age] / e[s][age]
			}
			tables[s].lifeTable(calculator, year, mx[s], sex)
		}
	}
	return map[string][]byte{
		p.Code + ".fltper_1x1.txt":    tables[0].Bytes(),
		p.Code + ".mltper_1x1.txt":    tables[1].Bytes(),
		p.Code + ".bltper_1x1.txt":    tables[2].Bytes(),
		p.Code + ".Deaths_1x1.txt":    deaths.Bytes(),
		p.Code + ".Exposures_1x1.txt": exposure.Bytes(),
	}
}

// draw returns a year's true rates mx, its random deaths d and its exposures e, for women, men and both.
func (p Population) draw(year int, random noise) (mx, d, e [3][]float64) {
	swing := math.Exp(0.018 * random.NormFloat64())
	for s := range 2 {
		mx[s] = p.rates(year, s == 1, swing)
		e[s] = exposures(p.Size, mx[s])
		d[s] = make([]float64, ages)
		for age, m := range mx[s] {
			d[s][age] = random.poisson(m * e[s][age])
		}
	}
	d[2] = floats.AddTo(make([]float64, ages), d[0], d[1])
	e[2] = floats.AddTo(make([]float64, ages), e[0], e[1])
	mx[2] = make([]float64, ages)
	for age := range ages {
		// The hundredths keep the mean rate defined at ages where nobody is left.
		mx[2][age] = (mx[0][age]*(e[0][age]+0.01) + mx[1][age]*(e[1][age]+0.01)) / (e[2][age] + 0.02)
	}
	return mx, d, e
}

// A text is a file in fixed columns.
type text struct{ bytes.Buffer }

// row starts a line with its year and age.
func (t *text) row(year, age int) *text {
	t.number(float64(year), 6, 0).number(float64(age), 12, 0)
	if age == ages-1 {
		t.WriteByte('+')
	} else {
		t.WriteByte(' ')
	}
	return t
}

// number writes a value at the right of a column, after at least one space.
func (t *text) number(value float64, width, decimals int) *text {
	var scratch [32]byte
	digits := strconv.AppendFloat(scratch[:0], value, 'f', decimals, 64)
	t.WriteString("                    "[:max(width-len(digits), 1)])
	t.Write(digits)
	return t
}

// counts writes a year's deaths or exposures, for women, men and both.
func (t *text) counts(year int, bySex [3][]float64) {
	for age := range ages {
		t.row(year, age).number(bySex[0][age], 20, 2).number(bySex[1][age], 16, 2).number(bySex[2][age], 16, 2)
		t.WriteByte('\n')
	}
}

// lifeTable writes the life table of a year's rates.
func (t *text) lifeTable(calculator *measures.Calculator, year int, mx []float64, sex string) {
	const radix = 100_000
	table := measures.Table{
		Age: floats.Span(make([]float64, ages), 0, ages-1), Mx: mx, Ax: make([]float64, ages), Sex: sex,
	}
	measures.SetAx(table)
	calculator.Each([]measures.Table{table}, func(_ int, e *measures.Evaluation) {
		c := e.Columns(measures.Columns{})
		for age, m := range mx {
			t.row(year, age).number(m, 12, 5).number(c.Qx[age], 9, 5).number(table.Ax[age], 6, 2)
			t.number(radix*c.Lx[age], 8, 0).number(radix*c.Dx[age], 8, 0).number(radix*c.PersonYears[age], 8, 0)
			t.number(radix*c.Lx[age]*c.Ex[age], 9, 0).number(c.Ex[age], 7, 2).WriteByte('\n')
		}
	})
}
