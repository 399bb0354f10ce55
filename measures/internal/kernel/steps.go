package kernel

//go:generate go run ./avxgen

// The functions in this file are the arithmetic of one age interval, i, of one table, k.
// They run as written on any processor, and avxgen translates them operation for operation
// into steps_amd64.s, which does the four tables at once. So keep them to + - * / and
// assignments, and run go generate after a change.

// stepBetween puts the block at the point t of the line that starts at from.
func stepBetween(b, from *Block, t *Vector, i, k int) {
	b.Mx[i][k] = from.Mx[i][k] + t[k]*b.DMx[i][k]
	b.Ax[i][k] = from.Ax[i][k] + t[k]*b.DAx[i][k]
}

// stepBackward gives the sums of those alive at age i from those of the age above.
func stepBackward(b *Block, i, k int) {
	n := b.width[i][k]
	m := b.Mx[i][k]
	a := b.Ax[i][k]
	eNext := b.State.e[i+1][k]
	r := 1 / (1 + (n-a)*m)
	q := n * m * r
	p := 1 - q
	frac := a * b.perWidth[i][k]
	bend := b.bend0[k] + frac*(b.bend1[k]+frac*b.bend2[k])
	e := n*p + a*q + p*eNext
	b.Qx[i][k] = q
	b.dqdm[i][k] = n * r * r
	b.State.e[i][k] = e
	b.State.theta[i][k] = n*q*(2*frac+bend*q) + p*p*(n+b.State.theta[i+1][k])
	b.State.second[i][k] = q*(a*a+b.spread[i][k]) + p*(n*(n+2*eNext)+b.State.second[i+1][k])
	b.State.dagger[i][k] = q*(e+frac*(eNext-e)) + p*b.State.dagger[i+1][k]
}

// stepForward carries survival up one age, and with it the weight that the life
// expectancy of that age has in the e† of all younger ones.
func stepForward(b *Block, i, k int) {
	q := b.Qx[i][k]
	l := b.Lx[i][k]
	p := 1 - q
	frac := b.Ax[i][k] * b.perWidth[i][k]
	b.Lx[i+1][k] = l * p
	b.lost[i+1][k] = b.lost[i][k]*p + l*q*(p+frac*q)
}

// stepDerive gives the change in the first age's sums when age i moves by DMx and DAx.
func stepDerive(b *Block, i, k int) {
	n := b.width[i][k]
	m := b.Mx[i][k]
	a := b.Ax[i][k]
	q := b.Qx[i][k]
	l := b.Lx[i][k]
	e := b.State.e[i][k]
	eNext := b.State.e[i+1][k]
	da := b.DAx[i][k]
	dq := b.dqdm[i][k] * (b.DMx[i][k] + m*m*da)
	de := (a-n-eNext)*dq + q*da
	frac := a * b.perWidth[i][k]
	bend := b.bend0[k] + frac*(b.bend1[k]+frac*b.bend2[k])
	dTheta := 2*dq*(a+n*bend*q-(1-q)*(n+b.State.theta[i+1][k])) + q*da*(2+q*(b.bend1[k]+2*frac*b.bend2[k]))
	dSecond := (a*a+b.spread[i][k]-n*(n+2*eNext)-b.State.second[i+1][k])*dq + 2*a*q*da
	dDagger := (e+frac*(eNext-e)-b.State.dagger[i+1][k])*dq + q*((1-frac)*de+(eNext-e)*da*b.perWidth[i][k])
	b.slope.e[i][k] = l * de
	b.slope.theta[i][k] = l * l * dTheta
	b.slope.second[i][k] = l * (2*b.since[i][k]*de + dSecond)
	b.slope.dagger[i][k] = b.lost[i][k]*de + l*dDagger
}

// stepChain adds a measure's share of the change in its two sums.
func stepChain(dst, u, v *Column, du, dv *Vector, i, k int) {
	dst[i][k] = dst[i][k] + (du[k]*u[i][k] + dv[k]*v[i][k])
}
