package kernel

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// logTerms returns what a lifespan t adds to the three logarithmic sums.
func logTerms(t float64) (ln, squared, tLn float64) {
	ln = math.Log(t)
	if t == 0 {
		return ln, ln * ln, 0
	}
	return ln, ln * ln, t * ln
}

// midYear holds those terms for the lifespans ½, 1½, 2½ and so on.
var midYear = func() (terms [3][MaxAges]float64) {
	for j := range MaxAges {
		terms[0][j], terms[1][j], terms[2][j] = logTerms(float64(j) + 0.5)
	}
	return terms
}()

// Deaths is the distribution of ages at death in one lane.
//
// The logarithmic sums depend on where lifespans are counted from, so they have no recursion
// that serves all start ages. But nearly all deaths in a table of single ages fall in the
// middle of a year of age, and for those each start age is three dot products.
type Deaths struct {
	Lx []float64

	age         []float64
	lx, dx, at  [MaxAges]float64 // at is the mean age at death
	regular     [MaxAges]float64 // by year of age, the deaths in its middle
	years       int              // the length of regular that is in use
	others      []int            // the intervals whose deaths are not in regular
	othersStore [MaxAges]int
}

// Set takes lane k of a block on which Forward has run.
func (d *Deaths) Set(b *Block, k int) {
	k &= Lanes - 1 // spares the bounds checks, as in Column.Lane
	clear(d.regular[:d.years])
	d.age = b.age
	d.Lx = d.lx[:len(b.age)]
	d.others = d.othersStore[:0]
	d.years = 0
	for i, x := range d.age {
		l, a := b.Lx[i][k], b.Ax[i][k]
		d.lx[i] = l
		d.dx[i] = l * b.Qx[i][k]
		d.at[i] = x + a
		if year := int(x); a == 0.5 && float64(year) == x && year < MaxAges {
			d.regular[year] = d.dx[i]
			d.years = year + 1
		} else {
			d.others = append(d.others, i)
		}
	}
}

// LogSums fills in the logarithmic sums of those alive at age i.
func (d *Deaths) LogSums(sums *Sums, i int, f Frame) {
	origin := d.age[i] - f.Shift
	first := min(int(math.Ceil(d.age[i])), d.years)
	var total [3]float64
	add := func(deaths, t float64) {
		if deaths != 0 {
			ln, squared, tLn := logTerms(t)
			total[0] += deaths * ln
			total[1] += deaths * squared
			total[2] += deaths * tLn
		}
	}
	deaths := d.regular[first:d.years]
	if origin != math.Floor(origin) {
		for j, n := range deaths {
			add(n, float64(first+j)+0.5-origin)
		}
	} else if len(deaths) > 0 {
		for term := range total {
			total[term] = floats.Dot(deaths, midYear[term][first-int(origin):][:len(deaths)])
		}
	}
	for _, j := range d.others {
		if j >= i {
			add(d.dx[j], d.at[j]-origin)
		}
	}
	sums[SumLn] = total[0] / d.lx[i]
	sums[SumLnSquared] = total[1] / d.lx[i]
	sums[SumTLn] = total[2] / d.lx[i]
}

// A Power raises lifespans to one exponent, and remembers the results for ½, 1½, 2½ and so on.
type Power struct {
	exponent float64
	midYear  [MaxAges]float64
}

// NewPower returns the Power of an exponent.
func NewPower(exponent float64) *Power {
	p := &Power{exponent: exponent}
	for j := range p.midYear {
		p.midYear[j] = math.Pow(float64(j)+0.5, exponent)
	}
	return p
}

// PowerMean returns the power mean of the lifespans of those alive at age i. Its exponent must not be 0.
func (d *Deaths) PowerMean(p *Power, i int, f Frame) float64 {
	origin := d.age[i] - f.Shift
	first := min(int(math.Ceil(d.age[i])), d.years)
	var sum float64
	if deaths := d.regular[first:d.years]; origin != math.Floor(origin) {
		for j, n := range deaths {
			sum += n * math.Pow(float64(first+j)+0.5-origin, p.exponent)
		}
	} else if len(deaths) > 0 {
		sum = floats.Dot(deaths, p.midYear[first-int(origin):][:len(deaths)])
	}
	for _, j := range d.others {
		if j >= i && d.dx[j] != 0 {
			sum += d.dx[j] * math.Pow(d.at[j]-origin, p.exponent)
		}
	}
	return math.Pow(sum/d.lx[i], 1/p.exponent)
}

// FirstAbove returns the first interval whose deaths come, on average, above an age.
func (d *Deaths) FirstAbove(age float64) int {
	return sort.Search(len(d.age), func(i int) bool { return d.at[i] > age })
}
