package kernel

import "math"

// RuleAx returns the a of the closed interval i, by the rules that measures.SetAx describes.
func RuleAx(t Table, i int) float64 {
	x := t.Age[i]
	n := t.Age[i+1] - t.Age[i]
	m := t.Mx[i]
	var a float64
	switch {
	case x == 0 && n == 1:
		a = infantAx(m, t.Sex)
	case n == 1:
		a = 0.5
	case x == 1 && n == 4 && i == 1 && t.Age[0] == 0:
		a = childAx(t.Mx[0], t.Sex)
	default:
		a = n/2 - n*n/12*(m-logSlope(t, i))
	}
	if a > 0 && a < n && a*m < 1 {
		return a
	}
	return constantHazardAx(n, m)
}

// constantHazardAx is the a of an interval n years wide in which the hazard is m throughout.
func constantHazardAx(n, m float64) float64 {
	if n*m < 1e-6 { // the formula below tends to this, but loses its digits on the way
		return n / 2
	}
	return 1/m - n/math.Expm1(n*m)
}

// infantAx is a at age 0 by Andreev and Kingkade (2015), as the HMD has it: three lines in the
// infant rate.
func infantAx(m0 float64, sex string) float64 {
	female, male := 0.31411, 0.29915
	if m0 < 0.01724 {
		female = 0.14903 - 2.05527*m0
	} else if m0 < 0.06891 {
		female = 0.04667 + 3.88089*m0
	}
	if m0 < 0.0230 {
		male = 0.14929 - 1.99545*m0
	} else if m0 < 0.08307 {
		male = 0.02832 + 3.26021*m0
	}
	return BySex(sex, female, male)
}

// childAx is a at ages 1-4 by Coale and Demeny, from the infant rate.
func childAx(m0 float64, sex string) float64 {
	if m0 < 0.107 {
		return BySex(sex, 1.522-1.518*m0, 1.651-2.816*m0)
	}
	return BySex(sex, 1.361, 1.352)
}

// logSlope is the slope of ln m between the middles of the groups on either side of i.
// The first and the last closed group borrow it from their neighbour.
func logSlope(t Table, i int) float64 {
	const usual = 0.095 // Greville's own value, for where no slope can be had
	closed := len(t.Age) - 1
	i = min(max(i, 1), closed-2)
	if i < 1 || !(t.Mx[i-1] > 0 && t.Mx[i+1] > 0) {
		return usual
	}
	apart := (t.Age[i+1] + t.Age[i+2] - t.Age[i-1] - t.Age[i]) / 2
	return math.Log(t.Mx[i+1]/t.Mx[i-1]) / apart
}
