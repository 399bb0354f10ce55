package forecast

import (
	"fmt"
	"math"
	"slices"

	"lifespan/measures/forecast/internal/leaders"
	"lifespan/measures/forecast/internal/trend"
)

// This file has what a guided forecast says of itself, where it deserves less trust than usual.

// LatestReference returns the last year that the trend of the [Leaders] is known for.
func LatestReference() int {
	_, last := leaders.Years()
	return last
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// caution adds the notes and warnings of a mortality forecast to its result.
func (o *outlook) caution(r *Result) {
	if first, _ := leaders.Years(); o.Reference == Leaders && o.common == nil {
		r.note("it keeps its own trend for ever, as the leaders' is known only from %d", first)
	}
	const largeJump = 1 // years
	last := o.fitted() - 1
	if jump := r.Variant(Plain).Values[0][last+1] - r.Observed[0][last]; o.skipped() > 0 && math.Abs(jump) > largeJump {
		r.note("life expectancy jumps by %.1f years in %d, as the data end in shock years "+
			"and the forecast goes on from %d as if they had not been",
			jump, o.firstFuture(), o.data.FirstYear+o.jumpOff)
	}
	if o.caughtUp != 0 {
		r.note("from %d its own trend gives way to the rule that women outlive men by %d to %d years",
			o.caughtUp, leastSexGap, mostSexGap)
	}
	o.warnOfStart(r)
	told := map[int]bool{}
	for _, v := range r.Variants {
		if t := slices.IndexFunc(v.Rates[o.fitted():], isOnTheFloor); t >= 0 && !told[t] {
			told[t] = true
			r.warn("from %d the %s forecast has the lowest death rates of centenarians that are allowed, "+
				"so it understates further gains; "+
				"no variant's life expectancy at birth can pass 99.3", o.firstFuture()+t, v.Name)
		}
	}
	o.noteShortScenarios(r)
}

// warnOfStart says if the fit misses the last normal year by more than chance explains. It does so where
// the data end in a wide open group, which is left out of the fit.
func (o *outlook) warnOfStart(r *Result) {
	const matters = 0.3 // years
	fitted, observed := r.Variant(Plain).Values[0][o.jumpOff], r.Observed[0][o.jumpOff]
	if math.Abs(fitted-observed) > matters+3*math.Sqrt(o.chanceVariance(0)) {
		r.warn("it starts from a life expectancy of %.1f in %d, where the life table has %.1f; "+
			"if the ages end in a wide open group, set life_tables.smooth = true",
			fitted, o.data.FirstYear+o.jumpOff, observed)
	}
}

// warnOfOpenAge says if the data end so early that many deaths are in the open group, which is left out of the fit.
func (r *Result) warnOfOpenAge(d Data) {
	const highEnough = 90
	if open := d.FirstAge + len(d.Events[0]) - 1; open < highEnough {
		r.warn("the ages end at %d+, and the rates above are extrapolated from younger ages, "+
			"which can put life expectancy off by a year or more; set life_tables.smooth = true", open)
	}
}

// isOnTheFloor reports whether the rate at age 100 is as low as soundMortality lets it be.
func isOnTheFloor(rates []float64) bool {
	const yearsToTop = OpenAge - 100
	return len(rates) > yearsToTop && trend.Logit(rates[len(rates)-1-yearsToTop]) < floorAt(yearsToTop)+1e-9
}

// noteShortScenarios says if the rules keep the variants Low and High well inside the interval of life expectancy.
func (o *outlook) noteShortScenarios(r *Result) {
	const matters = 0.5 // years
	central, low, high := r.Variant(Constrained), r.Variant(Low), r.Variant(High)
	for t := o.fitted(); central != nil && low != nil && high != nil && t < len(central.Rates); t++ {
		if low.Values[0][t]-central.Low[0][t] > matters || central.High[0][t]-high.Values[0][t] > matters {
			r.note(
				"from %d the variants low and high fall short of the ends of the 80%% interval, "+
					"as their rates are bounded; take the interval from the columns low and high", o.data.FirstYear+t)
			return
		}
	}
}

// cautionOfFertility warns if total fertility is far from the level that it is pulled to, and has no targets.
func (p *problem) cautionOfFertility(r *Result) {
	const lowest, highest = 0.9, mostTFR
	if tfr := p.history[0][p.jumpOff]; (tfr < lowest || tfr > highest) && !anyKnown(p.given()[0]) {
		r.warn("tfr is %.2f, and the forecast pulls it toward %g, the usual level of rich countries, "+
			"which may not suit it; give targets for tfr", tfr, usualTFR)
	}
}
