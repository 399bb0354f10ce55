package kernel

// lifespan is the t of those who die in interval i of lane k.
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
				g, gg, tg := logTerms(b.lifespan(i, k))
				ln = q*g + (1-q)*ln
				squared = q*gg + (1-q)*squared
				tLn = q*tg + (1-q)*tLn
			}
			b.State.ln[i][k] = ln
			b.State.lnSquared[i][k] = squared
			b.State.tLn[i][k] = tLn
		}
	}
}

// deriveLogs is Derive for the logarithmic sums. A change in q moves people between this interval's
// lifespan and the later ones, and a change in a moves that lifespan itself.
func (b *Block) deriveLogs() {
	for k := range b.Schedules {
		for i := range b.age {
			var next Sums
			dq := 0.0
			da := b.openChange(k)
			if i < b.last() {
				next = b.Sums(i+1, k)
				dq = b.qChange(i, k)
				da = b.DAx[i][k]
			}
			t := b.lifespan(i, k)
			l := b.Lx[i][k]
			g, gg, tg := logTerms(t)
			moved := b.Qx[i][k] * da
			b.slope.ln[i][k] = l * ((g-next[SumLn])*dq + moved/t)
			b.slope.lnSquared[i][k] = l * ((gg-next[SumLnSquared])*dq + moved*2*g/t)
			b.slope.tLn[i][k] = l * ((tg-next[SumTLn])*dq + moved*(g+1))
		}
	}
}
