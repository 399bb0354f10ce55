package measures_test

import (
	"math"
	"testing"

	"lifespan/measures"
)

// In a population whose cohorts are all equally large, the observed rate of the open group is the life table's.
// In a growing one it is lower, and TableRate must undo most of that.
func TestTableRateAllowsForGrowth(t *testing.T) {
	const step = 0.01
	// observe adds up the deaths and people between two ages, under a Kannisto curve and a growth of the cohorts.
	observe := func(from, to, growth float64) (deaths, people float64) {
		survivors := 1.0
		for age := 80 + step/2; age < to; age += step {
			rate := 1 / (1 + math.Exp(3.2-0.13*(age-80)))
			if age > from {
				here := step * survivors * math.Exp(-rate*step/2-growth*(age-80))
				deaths, people = deaths+rate*here, people+here
			}
			survivors *= math.Exp(-rate * step)
		}
		return deaths, people
	}
	deaths, people := observe(85, 130, 0)
	want := deaths / people
	for _, growth := range []float64{0, 0.03} {
		closedDeaths, closedPeople := observe(80, 85, growth)
		deaths, people := observe(85, 130, growth)
		group := measures.OpenGroup{Rate: deaths / people, ExposureRatio: people / closedPeople}
		got := group.TableRate(85, 5, closedDeaths/closedPeople)
		if bias := want - group.Rate; math.Abs(got-want) > max(0.01*want, bias/2) {
			t.Errorf("at a growth of %g, the observed rate %.4f gives %.4f, want %.4f", growth, group.Rate, got, want)
		}
	}
}
