package kernel

// The rules for ∫l² inside an interval.
const (
	Parabola   = "parabola"
	Shkolnikov = "shkolnikov"
	Discrete   = "discrete"
)

// bendOf gives a rule as three coefficients: with A = a/n, a closed interval has
// Â·(2 − q) = 2A + q·(c0 + c1·A + c2·A²).
func bendOf(rule string) [3]float64 {
	if rule == Discrete {
		return [3]float64{0, -1, 0}
	}
	// Equation 10 of Shkolnikov, Andreev and Begun (2003), multiplied out with C = A − ½.
	return [3]float64{2.0 / 15, -2.2, 1.2}
}

// openTheta gives the open interval's ∫l² per survivor as c0 + c1·e, and whether that
// takes the place of closing the table.
func openTheta(rule, sex string, openAge float64) (c [2]float64, replacesClosing bool) {
	switch {
	case rule == Discrete:
		return [2]float64{0, 1}, false
	case rule == Shkolnikov && openAge == 85: // the paper's regressions for women and for men
		return [2]float64{BySex(sex, -0.440, -0.227), BySex(sex, 0.680, 0.626)}, true
	}
	return [2]float64{0, 0.5}, false // a constant hazard
}

// BySex picks a sex's value, and the mean for both sexes together.
func BySex(sex string, female, male float64) float64 {
	switch sex {
	case "female":
		return female
	case "male":
		return male
	}
	return (female + male) / 2
}

// infantRule reports whether the first interval is age 0 and takes the 2003 paper's own formula.
func (s *Schedule) infantRule() bool {
	return s.GiniRule == Shkolnikov && len(s.Age) > 1 && s.Age[0] == 0 && s.Age[1] == 1
}

// infantTheta is θ at birth by equation 11 of Shkolnikov, Andreev and Begun (2003), with
// its derivatives in q and a.
func infantTheta(q, a, thetaNext float64) (theta, dq, da float64) {
	const c = 0.831
	p, died := 1-q, q*(2-q)
	hat := a * (1 - q*(3+c*a)/(2+q))
	theta = hat*died + p*p*(1+thetaNext)
	dq = -2*a*(3+c*a)/((2+q)*(2+q))*died + 2*p*(hat-1-thetaNext)
	da = (1 - q*(3+2*c*a)/(2+q)) * died
	return theta, dq, da
}

// backwardInfant replaces the θ that Backward gave age 0 by that of infantTheta.
func (b *Block) backwardInfant() {
	for k := range b.Schedules {
		b.State.theta[0][k], _, _ = infantTheta(b.Qx[0][k], b.Ax[0][k], b.State.theta[1][k])
	}
}

// deriveInfant replaces the change in θ that Derive gave age 0 by that of infantTheta.
func (b *Block) deriveInfant() {
	for k := range b.Schedules {
		_, dq, da := infantTheta(b.Qx[0][k], b.Ax[0][k], b.State.theta[1][k])
		b.slope.theta[0][k] = dq*b.qChange(0, k) + da*b.DAx[0][k]
	}
}

// qChange is the derivative of a closed interval's q in the block's direction.
func (b *Block) qChange(i, k int) float64 {
	m := b.Mx[i][k]
	return b.dqdm[i][k] * (b.DMx[i][k] + m*m*b.DAx[i][k])
}
