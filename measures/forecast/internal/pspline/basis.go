package pspline

import "math"

// A basis holds cubic B-splines on evenly spaced knots, at each of a run of single ages.
// At most four of them are not zero at any age.
type basis struct {
	size   int
	first  []int        // by age, the first of those four
	values [][4]float64 // by age
	smooth int          // the first coefficient under the age penalty
}

// newBasis can give the first age a coefficient of its own, for the peak of infant mortality.
func newBasis(ages int, knotSpacing float64, ownFirst bool) basis {
	b := basis{first: make([]int, ages), values: make([][4]float64, ages)}
	if ownFirst {
		b.smooth = 1
		b.values[0] = [4]float64{1}
	}
	span := float64(ages - b.smooth - 1)
	segments := max(int(math.Round(span/knotSpacing)), 1)
	b.size = b.smooth + segments + 3
	for i := b.smooth; i < ages; i++ {
		at := float64(i-b.smooth) / span * float64(segments)
		segment := min(int(at), segments-1)
		u := at - float64(segment)
		v := 1 - u
		b.first[i] = b.smooth + segment
		b.values[i] = [4]float64{v * v * v / 6, (4 + 3*u*u*(u-2)) / 6, (4 + 3*v*v*(v-2)) / 6, u * u * u / 6}
	}
	return b
}

// at returns the curve with the given coefficients at age i.
func (b *basis) at(coefficients []float64, i int) float64 {
	c, v := coefficients[b.first[i]:][:4], &b.values[i]
	return c[0]*v[0] + c[1]*v[1] + c[2]*v[2] + c[3]*v[3]
}

// spread adds weight times the splines at age i to dst.
func (b *basis) spread(dst []float64, i int, weight float64) {
	for j, v := range b.values[i] {
		dst[b.first[i]+j] += weight * v
	}
}
