package kernel

import "slices"

// DefaultOmega is the longest documented human life, in years.
const DefaultOmega = 122

// A Table has the numbers of a measures.Table, which documents them.
type Table struct {
	Age, Mx, Ax []float64
	Sex         string
	Omega       float64
}

// Options has the fields of measures.Options.
type Options struct {
	GiniRule string
	Achieved bool
	Aversion float64
}

// A Schedule is a table as the recursions take it: closed, and perhaps cut to some ages.
// It shares memory with the table that it was made from, unless closing added ages.
type Schedule struct {
	Table
	Options
	// Given is the number of ages that are the input's own; closing added the rest.
	Given int
	// Truncated says that everyone alive at the last age dies there.
	Truncated bool
	// OpenTheta gives the open interval's ∫l² as OpenTheta[0] + OpenTheta[1]·e.
	OpenTheta [2]float64

	tail  tail
	store Table // the memory of the closed columns
}

// Set makes s the schedule of t, closed if it ends early. It reuses the memory of s.
func (s *Schedule) Set(t Table, o Options) {
	if t.Omega == 0 {
		t.Omega = DefaultOmega
	}
	s.Table, s.Options = t, o
	s.Given, s.Truncated = len(t.Age), false
	openAge := t.Age[len(t.Age)-1]
	var replacesClosing bool
	s.OpenTheta, replacesClosing = openTheta(o.GiniRule, t.Sex, openAge)
	if openAge < ClosingAge && !replacesClosing && s.tail.fit(t) {
		s.close()
	}
}

// close puts the tail in the place of the open interval.
func (s *Schedule) close() {
	w := len(s.Age) - 1
	age := append(s.store.Age[:0], s.Age[:w]...)
	mx := append(s.store.Mx[:0], s.Mx[:w]...)
	ax := append(s.store.Ax[:0], s.Ax[:w]...)
	for j, m := range s.tail.mx {
		age = append(age, s.Age[w]+float64(j))
		mx = append(mx, m)
		ax = append(ax, 0.5)
	}
	ax[len(ax)-1] = 1 / mx[len(mx)-1]
	s.Age, s.Mx, s.Ax = age, mx, ax
	s.store = s.Table
}

// Index finds an age among the input's own interval starts.
func (s *Schedule) Index(age float64) (int, bool) {
	return slices.BinarySearch(s.Age[:s.Given], age)
}

// Cut keeps the ages from one to another, or to the end if to is 0. It reports false,
// and changes nothing, unless both are interval starts of the input.
func (s *Schedule) Cut(from, to float64) bool {
	i, ok := s.Index(from)
	if !ok {
		return false
	}
	end := len(s.Age)
	if to != 0 {
		j, ok := s.Index(to)
		if !ok || j <= i {
			return false
		}
		end = j + 1
		s.Given = j + 1
		s.Truncated = true
		s.Omega = to
	}
	s.Age = s.Age[i:end]
	s.Mx = s.Mx[i:end]
	s.Ax = s.Ax[i:end]
	s.Given = s.Given - i
	return true
}

// Frame returns the frame of the measures that start at age i.
func (s *Schedule) Frame(i int) Frame {
	if s.Achieved {
		return Frame{Shift: s.Age[i], Horizon: s.Omega}
	}
	return Frame{Horizon: s.Omega - s.Age[i]}
}

// Fits reports whether two schedules can share a block.
func (s *Schedule) Fits(other *Schedule) bool {
	return s.Truncated == other.Truncated && slices.Equal(s.Age, other.Age)
}

// Probability is the q of an interval n years wide, with rate m and a years lived in it by those
// who die.
func Probability(n, m, a float64) float64 { return min(n*m/(1+(n-a)*m), 1) }

// Rate is the m of an interval n years wide with probability q.
func Rate(n, q, a float64) float64 { return q / (n - (n-a)*q) }

// Probability returns the q of age i.
func (s *Schedule) Probability(i int) float64 {
	if i == len(s.Age)-1 {
		return 1
	}
	return Probability(s.Age[i+1]-s.Age[i], s.Mx[i], s.Ax[i])
}
