package measures

import (
	"fmt"
	"slices"

	"lifespan/measures/internal/kernel"
)

// A Measure is a summary of the distribution of lifespans.
type Measure int

// The core measures. They have sensitivities, standard errors and, but for Ex, threshold ages.
const (
	Ex          Measure = kernel.Ex          // life expectancy
	Gini        Measure = kernel.Gini        // AID / e (Shkolnikov, Andreev and Begun 2003)
	AID         Measure = kernel.AID         // half the mean difference between two lifespans
	SD          Measure = kernel.SD          // standard deviation
	CV          Measure = kernel.CV          // SD / e (Martin, Aburto and Permanyer 2023)
	EDagger     Measure = kernel.EDagger     // mean life expectancy at death
	Entropy     Measure = kernel.Entropy     // EDagger / e
	GiniNorm    Measure = kernel.GiniNorm    // AID over its maximum given e and ω (Permanyer and Shi 2022)
	SDNorm      Measure = kernel.SDNorm      // SD, likewise
	EDaggerNorm Measure = kernel.EDaggerNorm // EDagger, likewise
)

// Further measures that can be decomposed.
const (
	SharedEx   Measure = kernel.SharedEx   // ∫l², the years that two people both live
	Drewnowski Measure = kernel.Drewnowski // 1 − Gini
	Variance   Measure = kernel.Variance
	Theil      Measure = kernel.Theil
	MLD        Measure = kernel.MLD    // mean logarithmic deviation
	VarLog     Measure = kernel.VarLog // variance of the logarithm
)

// Measures that have no gradient here. Only the stepwise method decomposes them.
const (
	Median Measure = kernel.Median // median remaining life
	IQR    Measure = kernel.IQR    // interquartile range
	MAD    Measure = kernel.MAD    // mean absolute deviation
	C50    Measure = kernel.C50    // the shortest span of ages that holds half of the deaths
	Mode   Measure = kernel.Mode   // the age above 30 at which most die, by a smooth curve
	Q25    Measure = kernel.Q25    // the remaining life by which a quarter have died
	Q75    Measure = kernel.Q75    // likewise, three quarters
	// Atkinson is the share of the mean lifespan that one with Options.Aversion would give up for equality.
	Atkinson Measure = kernel.Atkinson
)

const (
	// NumCore is the number of core measures, which are the first.
	NumCore = EDaggerNorm + 1
	// NumMeasures is the number of all measures. It grows when one is added; the others keep their values.
	NumMeasures Measure = kernel.NumMeasures
)

// Values holds a number for each Measure.
type Values [NumMeasures]float64

// CoreValues holds a number for each core Measure.
type CoreValues [NumCore]float64

var names = [NumMeasures]string{
	Ex: "ex", Gini: "gini", AID: "aid", SD: "sd", CV: "cv", EDagger: "edagger", Entropy: "entropy",
	GiniNorm: "gini_norm", SDNorm: "sd_norm", EDaggerNorm: "edagger_norm",
	SharedEx: "shared_ex", Drewnowski: "drewnowski", Variance: "variance", Theil: "theil", MLD: "mld", VarLog: "varlog",
	Median: "median", IQR: "iqr", MAD: "mad", C50: "c50", Mode: "mode", Q25: "q25", Q75: "q75", Atkinson: "atkinson",
}

// String returns the measure's name in tables and settings, or Measure(n) for a number that is none.
func (m Measure) String() string {
	if !m.Valid() {
		return fmt.Sprintf("Measure(%d)", int(m))
	}
	return names[m]
}

// Valid reports whether m is one of the measures.
func (m Measure) Valid() bool { return m >= 0 && m < NumMeasures }

// Parse returns the measure that String gives this name, and reports whether there is one.
func Parse(name string) (Measure, bool) {
	for m := range NumMeasures {
		if names[m] == name {
			return m, true
		}
	}
	return 0, false
}

// Smooth reports whether the measure has a gradient, and so can be decomposed by every method.
func (m Measure) Smooth() bool { return kernel.Smooth(int(m)) }

// Inequality reports whether a higher value means less equal lifespans.
func (m Measure) Inequality() bool {
	return m.Valid() && !slices.Contains([]Measure{Ex, SharedEx, Drewnowski, Median, Mode, Q25, Q75}, m)
}
