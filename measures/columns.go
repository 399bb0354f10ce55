package measures

import "lifespan/measures/internal/kernel"

// Columns are the derived columns of a life table with radix 1, one value for each age.
type Columns struct {
	Qx, Lx, Dx  []float64
	PersonYears []float64 // L
	Ex          []float64
	// Lorenz is the share of all years of life that falls to those who die below the age.
	// Against 1 − Lx it is the Lorenz curve.
	Lorenz []float64
}

// Columns returns the life table, reusing the slices of dst that have the capacity.
func (e *Evaluation) Columns(dst Columns) Columns {
	b := &e.c.block
	k := e.lane
	s := e.schedule()
	n := s.Given
	c := Columns{
		resize(dst.Qx, n), resize(dst.Lx, n), resize(dst.Dx, n),
		resize(dst.PersonYears, n), resize(dst.Ex, n), resize(dst.Lorenz, n),
	}
	shift := s.Frame(0).Shift
	perMean := 1 / (b.Sum(kernel.SumE, 0, k) + shift)
	lived := 0.0
	for i := range n {
		q := b.Qx[i][k]
		l := b.Lx[i][k]
		a := b.Ax[i][k]
		ex := b.Sum(kernel.SumE, i, k)
		c.Lx[i] = l
		c.Ex[i] = ex
		c.Lorenz[i] = lived * perMean
		if i == n-1 {
			c.Qx[i] = 1
			c.Dx[i] = l
			c.PersonYears[i] = l * ex
			break
		}
		c.Qx[i] = q
		c.Dx[i] = l * q
		c.PersonYears[i] = (s.Age[i+1]-s.Age[i])*b.Lx[i+1][k] + a*l*q
		lived += l * q * (s.Age[i] - s.Age[0] + shift + a)
	}
	return c
}
