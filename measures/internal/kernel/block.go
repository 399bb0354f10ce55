// Package kernel runs the recursions over age that all measures share.
//
// Every core measure is a short formula in four sums: life expectancy e, θ = ∫l², the
// second moment of remaining life, and e†. Per survivor, each sum at one age is linear in
// the sums at the next. So one backward pass gives them at every start age, and one forward
// pass gives the weight of every age in the first, from which follow the gradient and every
// mixture of the young ages of one table with the old ages of another.
package kernel

import "slices"

const (
	// Lanes is the number of tables that advance together.
	Lanes = 4
	// MaxAges is the largest number of age intervals in a table.
	MaxAges = 256
)

// A Vector holds one number for each table of a block.
type Vector [Lanes]float64

// A Column holds a Vector for each age. The padding keeps columns out of each other's cache sets.
type Column [MaxAges + 8]Vector

// Lane copies the start of lane k to dst.
func (c *Column) Lane(dst []float64, k int) {
	k &= Lanes - 1 // changes nothing, but tells the compiler that k needs no bounds check
	from := c[:len(dst)]
	// Four ages a turn, which spares three of four loop tests.
	for ; len(dst) >= 4 && len(from) >= 4; dst, from = dst[4:], from[4:] {
		dst[0] = from[0][k]
		dst[1] = from[1][k]
		dst[2] = from[2][k]
		dst[3] = from[3][k]
	}
	for i := range dst {
		dst[i] = from[i][k]
	}
}

// SumColumns holds each of the sums by age.
type SumColumns struct {
	e, theta, second, dagger Column
	ln, lnSquared, tLn       Column
}

func (c *SumColumns) column(sum int) *Column {
	return [numSums]*Column{&c.e, &c.theta, &c.second, &c.dagger, &c.ln, &c.lnSquared, &c.tLn}[sum]
}

// A Block holds up to four schedules that have the same ages. Each Column has the four tables'
// numbers of one age side by side, so that one vector instruction advances them all.
//
// Load it, and then call Backward, Forward, Derive and Chain in that order, as far as needed.
type Block struct {
	Mx, Ax   Column
	DMx, DAx Column // the direction that Derive follows
	Qx, Lx   Column
	State    SumColumns // per survivor, at each age
	slope    SumColumns // change in the first age's sums due to each age

	since, width, perWidth Column // since counts years from the first age
	spread                 Column // variance of single ages at death inside the interval
	dqdm                   Column // ∂q/∂m with a fixed
	lost                   Column // weight of an age's life expectancy in the e† of those who die before it
	bend0, bend1, bend2    Vector // the Gini rule, as bendOf gives it

	// Logs turns on the three sums that only theil, mld and varlog need.
	Logs bool
	// Schedules are the tables in the lanes in use.
	Schedules []*Schedule
	age       []float64
}

// Load fills the lanes with schedules that all fit the first.
func (b *Block) Load(schedules []*Schedule) {
	b.Adopt(schedules)
	for k := range Lanes {
		// Spare lanes repeat a table, as stale numbers could be slow denormals.
		s := schedules[min(k, len(schedules)-1)]
		ax := s.Ax[:len(s.Mx)]
		for i, m := range s.Mx {
			b.Mx[i][k], b.Ax[i][k] = m, ax[i]
		}
	}
}

// Adopt takes the grid and the rules of the schedules, but not their rates.
func (b *Block) Adopt(schedules []*Schedule) {
	b.Schedules = append(b.Schedules[:0], schedules...)
	first := schedules[0]
	bend := bendOf(first.GiniRule)
	b.bend0 = splat(bend[0])
	b.bend1 = splat(bend[1])
	b.bend2 = splat(bend[2])
	if slices.Equal(b.age, first.Age) {
		return
	}
	b.age = append(b.age[:0], first.Age...)
	for i, x := range b.age {
		b.since[i] = splat(x - b.age[0])
		if i > 0 {
			n := x - b.age[i-1]
			b.width[i-1] = splat(n)
			b.perWidth[i-1] = splat(1 / n)
			b.spread[i-1] = splat(Spread(n))
		}
	}
}

// Spread is the variance that an interval n years wide adds to that of single years of age: that of
// n equally likely whole numbers.
func Spread(n float64) float64 { return max(n*n-1, 0) / 12 }

// splat repeats a number in every lane.
func splat(x float64) Vector { return Vector{x, x, x, x} }

func (b *Block) last() int { return len(b.age) - 1 }

// Between sets the rates to those of from plus t times the direction.
func (b *Block) Between(from *Block, t float64) {
	at := splat(t)
	loopBetween(len(b.Schedules), 0, len(b.age), 1, b, from, &at)
}

// Backward computes Qx and the sums at every age.
func (b *Block) Backward() {
	w := b.last()
	for k := range Lanes {
		s := b.Schedules[min(k, len(b.Schedules)-1)]
		e, theta := 0.0, 0.0
		if !s.Truncated {
			e = 1 / b.Mx[w][k]
			theta = s.OpenTheta[0] + s.OpenTheta[1]*e
		}
		b.Qx[w][k], b.Ax[w][k] = 1, e
		b.State.e[w][k] = e
		b.State.theta[w][k] = theta
		b.State.second[w][k] = e * e
		b.State.dagger[w][k] = e
	}
	loopBackward(len(b.Schedules), w-1, w, -1, b)
	if b.Schedules[0].infantRule() {
		b.backwardInfant()
	}
	if b.Logs {
		b.backwardLogs()
	}
}

// Forward computes Lx. It follows Backward.
func (b *Block) Forward() {
	b.Lx[0] = splat(1)
	b.lost[0] = Vector{}
	loopForward(len(b.Schedules), 0, b.last(), 1, b)
}

// Derive computes, for each age, the derivative of the sums in the direction (DMx, DAx) at
// that age alone. In the open interval a follows m. It follows Forward.
func (b *Block) Derive() {
	w := b.last()
	loopDerive(len(b.Schedules), 0, w, 1, b)
	for k, s := range b.Schedules {
		e, l := b.State.e[w][k], b.Lx[w][k]
		de := b.openChange(k)
		b.slope.e[w][k] = l * de
		b.slope.theta[w][k] = l * l * s.OpenTheta[1] * de
		b.slope.second[w][k] = 2 * l * (b.since[w][k] + e) * de
		b.slope.dagger[w][k] = (b.lost[w][k] + l) * de
	}
	if b.Schedules[0].infantRule() {
		b.deriveInfant()
	}
	if b.Logs {
		b.deriveLogs()
	}
}

// openChange is the derivative of e = 1/m in the open interval.
func (b *Block) openChange(k int) float64 {
	e := b.State.e[b.last()][k]
	return -e * e * b.DMx[b.last()][k]
}

// Chain adds weight times each age's derivative of the measures to dst. It follows Derive.
func (b *Block) Chain(dst []Column, measures []int, weight float64) {
	var sums [Lanes]Sums
	var frames [Lanes]Frame
	for k, s := range b.Schedules {
		sums[k] = b.Sums(0, k)
		frames[k] = s.Frame(0)
	}
	for j, m := range measures {
		var du, dv Vector
		for k := range b.Schedules {
			_, u, v := Formula(m, &sums[k], frames[k])
			du[k] = weight * u
			dv[k] = weight * v
		}
		first, second := b.slope.column(sumsUsed[m][0]), b.slope.column(sumsUsed[m][1])
		loopChain(len(b.Schedules), 0, len(b.age), 1, &dst[j], first, second, &du, &dv)
	}
}

// Sums returns the sums of those alive at age i in lane k. The logarithmic ones hold at
// the first age only.
func (b *Block) Sums(i, k int) Sums {
	s := &b.State
	sums := Sums{s.e[i][k], s.theta[i][k], s.second[i][k], s.dagger[i][k]}
	if b.Logs {
		sums[SumLn] = s.ln[i][k]
		sums[SumLnSquared] = s.lnSquared[i][k]
		sums[SumTLn] = s.tLn[i][k]
	}
	return sums
}

// Splice returns the sums of the table that has b's ages below i and old's from i on.
// It follows b.Forward and old.Backward.
func (b *Block) Splice(old *Block, i, k int) Sums {
	sums := b.Sums(0, k)
	own := b.Sums(i, k)
	other := old.Sums(i, k)
	l := b.Lx[i][k]
	de := other[SumE] - own[SumE]
	for j := range sums {
		weight := l
		if j == SumTheta {
			weight = l * l
		}
		sums[j] += weight * (other[j] - own[j])
	}
	sums[SumSecond] += 2 * l * b.since[i][k] * de
	sums[SumDagger] += b.lost[i][k] * de
	return sums
}

// Sum returns one of the four main sums of those alive at age i in lane k.
func (b *Block) Sum(sum, i, k int) float64 {
	switch sum {
	case SumE:
		return b.State.e[i][k]
	case SumTheta:
		return b.State.theta[i][k]
	case SumSecond:
		return b.State.second[i][k]
	}
	return b.State.dagger[i][k]
}
