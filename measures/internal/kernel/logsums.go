package kernel

import "math"

// halfLogs[j] is ln(j/2). Nearly every lifespan in a table of single ages ends in .5.
var halfLogs = func() (logs [2 * MaxAges]float64) {
	for j := range logs {
		logs[j] = math.Log(float64(j) / 2)
	}
	return logs
}()

// Log returns ln t.
func Log(t float64) float64 {
	if j := int(2 * t); uint(j) < 2*MaxAges && float64(j) == 2*t {
		return halfLogs[j]
	}
	return math.Log(t)
}

func (b *Block) lifespan(i, k int) float64 {
	return b.Schedules[k].Frame(0).Shift + b.since[i][k] + b.Ax[i][k]
}

// backwardLogs computes the means of ln t, (ln t)² and t·ln t among those alive at each
// age, t being the lifespan as counted at the first age.
func (b *Block) backwardLogs() {
	for k := range b.Schedules {
		var ln, squared, tLn float64
		for i := b.last(); i >= 0; i-- {
			if q := b.Qx[i][k]; q != 0 {
				t := b.lifespan(i, k)
				g := Log(t)
				ln, squared, tLn = q*g+(1-q)*ln, q*g*g+(1-q)*squared, q*t*g+(1-q)*tLn
			}
			b.State.ln[i][k], b.State.lnSquared[i][k], b.State.tLn[i][k] = ln, squared, tLn
		}
	}
}

func (b *Block) deriveLogs() {
	for k := range b.Schedules {
		for i := range b.age {
			var next Sums
			dq, da := 0.0, b.openChange(k)
			if i < b.last() {
				next, dq, da = b.Sums(i+1, k), b.qChange(i, k), b.DAx[i][k]
			}
			t, l := b.lifespan(i, k), b.Lx[i][k]
			g, moved := Log(t), b.Qx[i][k]*da
			b.slope.ln[i][k] = l * ((g-next[SumLn])*dq + moved/t)
			b.slope.lnSquared[i][k] = l * ((g*g-next[SumLnSquared])*dq + moved*2*g/t)
			b.slope.tLn[i][k] = l * ((t*g-next[SumTLn])*dq + moved*(g+1))
		}
	}
}
