// Package spline holds cubic B-splines over single ages, and fits them to Poisson counts that may
// be grouped.
package spline

import "math"

// A Basis holds cubic B-splines on evenly spaced knots, at each of a run of single ages.
// At most four of them are not zero at any age.
type Basis struct {
	Size   int          // the number of coefficients
	First  []int        // by age, the first of those four
	Values [][4]float64 // by age
	Smooth int          // the first coefficient that a penalty over age applies to
}

// New returns the basis for some ages, with knots about knotSpacing years apart. ownFirst gives
// the first age a coefficient of its own, for the peak of infant mortality.
func New(ages int, knotSpacing float64, ownFirst bool) Basis {
	apart := 0
	if ownFirst {
		apart = 1
	}
	segments := max(int(math.Round(float64(ages-apart-1)/knotSpacing)), 1)
	b := Even(ages-apart, segments, 0)
	if !ownFirst {
		return b
	}
	with := Basis{Size: b.Size + 1, Smooth: 1, First: []int{0}, Values: append([][4]float64{{1}}, b.Values...)}
	for _, first := range b.First {
		with.First = append(with.First, first+1)
	}
	return with
}

// Even returns the basis for two or more ages whose range, widened at each end by a share of
// itself, is cut into equal segments.
func Even(ages, segments int, widen float64) Basis {
	b := Basis{Size: segments + 3, First: make([]int, ages), Values: make([][4]float64, ages)}
	for i := range ages {
		at := (float64(i)/float64(ages-1) + widen) / (1 + 2*widen) * float64(segments)
		b.First[i] = min(int(at), segments-1)
		u := at - float64(b.First[i]) // how far into its segment the age lies
		v := 1 - u
		b.Values[i] = [4]float64{v * v * v / 6, (4 + 3*u*u*(u-2)) / 6, (4 + 3*v*v*(v-2)) / 6, u * u * u / 6}
	}
	return b
}

// Straight returns the basis with further ages, at which a curve goes on in a straight line. The
// basis must come from New, and have no coefficient apart.
func (b Basis) Straight(further int) Basis {
	ages, lastFirst := len(b.First), b.Size-4
	perAge := float64(b.Size-3) / float64(ages-1) // the segments in a year of age
	for i := 1; i <= further; i++ {
		// At the end the splines are 0, 1/6, 4/6 and 1/6, and their slopes 0, −1/2, 0 and 1/2.
		rise := float64(i) * perAge / 2
		b.First = append(b.First, lastFirst)
		b.Values = append(b.Values, [4]float64{0, 1.0/6 - rise, 4.0 / 6, 1.0/6 + rise})
	}
	return b
}

// At returns the curve with the given coefficients at age i.
func (b *Basis) At(coefficients []float64, i int) float64 {
	c, v := coefficients[b.First[i]:][:4], &b.Values[i]
	return c[0]*v[0] + c[1]*v[1] + c[2]*v[2] + c[3]*v[3]
}

// Spread adds weight times the splines at age i to dst, which has a place for each coefficient.
func (b *Basis) Spread(dst []float64, i int, weight float64) {
	for j, v := range b.Values[i] {
		dst[b.First[i]+j] += weight * v
	}
}

// SecondDifference holds the weights of three neighbouring coefficients in the penalty on roughness.
var SecondDifference = [3]float64{1, -2, 1}
