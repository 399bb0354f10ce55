// Package estimate makes life tables from deaths and exposures, or from rates alone, where the
// textbook table would be biased or erratic.
//
// [Table] splits a first group of 0-4, fits old single ages as the HMD does, allows for the real age
// structure of a wide open group, and extends a table whose last group is closed. On request it
// smooths and ungroups to single ages. The steps are set out in docs/life-tables.md.
package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/measures"
)

// Data are one year's observations by age. They need Deaths with Exposure, or Mx.
type Data struct {
	Age []float64 // the start of each group, rising
	// End is the age at which the last group ends, or 0 if that is open.
	End float64
	Sex string

	Deaths, Exposure []float64
	// Mx is used if Deaths is nil, with Exposure if that is known. The oldest ages may be NaN.
	Mx []float64
	// Ax is optional. Where it is nil or NaN, the rules of [measures.SetAx] apply.
	Ax []float64
	// Fewest optionally holds the deaths of whichever sex has fewer at each age. The HMD starts to
	// use fitted rates at the same age for both sexes, and this decides it.
	Fewest []float64
}

// Options choose the steps. The zero value models the old ages, and does not smooth.
type Options struct {
	// Observed takes the old ages as they are, with e = 1/m in the open group. A closed last group
	// is still extended, and a first group of 0-4 still split.
	Observed bool
	// Smooth asks for smooth rates at single ages up to 110+. It needs Exposure.
	Smooth bool
}

// A Step is something that was done to the observed rates.
type Step int

// The steps.
const (
	InfantsSplit  Step = iota // a first group of 0-4 became 0 and 1-4
	TopPooled                 // the oldest groups became one, for want of deaths or exposure
	OldAgesFitted             // a Kannisto curve replaced the rates of old single ages
	OpenAdjusted              // the open rate allows for the group's age structure
	Extended                  // an open interval was added above a closed last group
	Smoothed                  // all rates are those of a smooth curve
)

// A Result is a life table, with how it came about. Its Origin is set.
type Result struct {
	measures.Table
	Steps []Step
	// Deaths and Exposure are the counts on the table's ages, or nil if they are not known. Ungrouped
	// ones add up to the input's groups.
	Deaths, Exposure []float64
}

// Table estimates the life table. The error is [measures.ErrTooFewDeaths] if the data are sound
// but too thin. The data are not changed.
func Table(data Data, o Options) (Result, error) {
	d, err := newDraft(data)
	if err != nil {
		return Result{}, err
	}
	if !o.Observed {
		d.dropUnobservedTop()
	}
	d.recordInput(o)
	d.splitInfants()
	observed := slices.Clone(d.Mx)
	switch {
	case o.Smooth:
		err = d.smooth()
	case !o.Observed && d.fitOldAges():
		d.origin.Observed = observed
	default:
		err = d.poolTop()
	}
	if err != nil {
		return Result{}, err
	}
	switch {
	case d.End != 0:
		d.extend()
	case !o.Observed && d.openIsObserved && d.Exposure != nil:
		d.adjustOpenGroup()
	}
	table, err := measures.FromRates(d.Age, d.Mx, d.Ax, d.Sex)
	table.Origin = &d.origin
	return Result{Table: table, Steps: d.steps, Deaths: d.Deaths, Exposure: d.Exposure}, err
}

// A draft is a table on its way through the steps. It owns its slices, and Mx and Ax are always set.
// Deaths is set whenever Exposure is.
type draft struct {
	Data
	counted        bool // the deaths were given, and not derived from rates
	openIsObserved bool // the last rate is still the input's own
	steps          []Step
	origin         measures.Origin
}

func newDraft(data Data) (*draft, error) {
	if err := data.check(); err != nil {
		return nil, err
	}
	d := &draft{Data: data, counted: data.Deaths != nil, openIsObserved: true}
	d.cloneColumns()
	n := len(d.Age)
	if d.Ax == nil {
		d.Ax = slices.Repeat([]float64{math.NaN()}, n)
	}
	switch {
	case d.counted:
		d.Mx = floats.DivTo(make([]float64, n), d.Deaths, d.Exposure)
	case d.Exposure != nil:
		d.Deaths = make([]float64, n)
		for i, m := range d.Mx {
			if math.IsNaN(m) {
				d.Exposure[i] = 0 // it tells nothing without its rate
			} else {
				d.Deaths[i] = m * d.Exposure[i]
			}
		}
	}
	return d, nil
}

// recordInput keeps in the origin what the steps are about to start from.
func (d *draft) recordInput(o Options) {
	input := d.Data
	input.cloneColumns()
	d.origin.Layout = measures.Layout{Age: input.Age, End: input.End}
	d.origin.Mx, d.origin.Exposure = input.Mx, input.Exposure
	if input.Exposure == nil {
		return
	}
	d.origin.Redo = func(coarser measures.Layout) (measures.Table, error) {
		r, err := Table(input.summedTo(coarser), o)
		return r.Table, err
	}
}

// summedTo returns the counts added up to a coarser layout. A group keeps its a if it stays as it is.
func (d Data) summedTo(l measures.Layout) Data {
	sums := Data{Age: l.Age, End: l.End, Sex: d.Sex}
	sums.Deaths, sums.Exposure = l.Sum(d.Age, d.Deaths), l.Sum(d.Age, d.Exposure)
	if d.Fewest != nil {
		sums.Fewest = l.Sum(d.Age, d.Fewest)
	}
	sums.Ax = l.Sum(d.Age, d.Ax)
	for i, members := range l.Sum(d.Age, slices.Repeat([]float64{1}, len(d.Age))) {
		if members > 1 {
			sums.Ax[i] = math.NaN()
		}
	}
	return sums
}

// check says why the data can make no table, as far as that does not depend on the steps.
func (d Data) check() error {
	if d.Deaths == nil && d.Mx == nil || d.Deaths != nil && d.Exposure == nil {
		return errors.New("a life table needs deaths with exposures, or rates")
	}
	for _, column := range d.columns() {
		if *column != nil && len(*column) != len(d.Age) {
			return errors.New("each column needs a value for each age")
		}
	}
	bounds := slices.Clone(d.Age)
	if d.End != 0 {
		bounds = append(bounds, d.End)
	}
	for i, x := range bounds {
		wholeAge := x >= 0 && x <= maxAge && x == math.Floor(x)
		if !wholeAge || i > 0 && x <= bounds[i-1] {
			return fmt.Errorf("expected rising whole ages from 0 to %d, found %g", maxAge, x)
		}
	}
	notCount := func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }
	notRate := func(v float64) bool { return v < 0 || math.IsInf(v, 0) }
	badCount := slices.ContainsFunc(d.Deaths, notCount) || slices.ContainsFunc(d.Exposure, notCount)
	switch {
	case len(d.Age) == 0:
		return errors.New("the table has no ages")
	case badCount, slices.ContainsFunc(d.Mx, notRate):
		return errors.New("deaths, exposures and rates must be finite numbers of 0 or more")
	}
	return nil
}

// maxAge is far above any lifespan, and keeps a table within what the kernels hold.
const maxAge = 250

// columns returns all that is indexed by age, for the steps that add or remove one.
func (d *Data) columns() []*[]float64 {
	return []*[]float64{&d.Age, &d.Deaths, &d.Exposure, &d.Mx, &d.Ax, &d.Fewest}
}

// cloneColumns gives the data memory of their own.
func (d *Data) cloneColumns() {
	for _, column := range d.columns() {
		*column = slices.Clone(*column)
	}
}

// keep drops all but the first n ages.
func (d *draft) keep(n int) {
	for _, column := range d.columns() {
		if *column != nil {
			*column = (*column)[:n]
		}
	}
}

// observedVariance returns the variance of Σ gradient·ln(rate) if each rate is its own Poisson deaths over its
// exposure.
func observedVariance(gradient, deaths []float64) (sum float64) {
	for i, g := range gradient {
		if deaths[i] > 0 {
			sum += g * g / deaths[i]
		}
	}
	return sum
}
