package kernel

import "math"

// The sums, each a mean over those alive at the start age.
const (
	SumE         = iota // remaining life
	SumTheta            // ∫l²
	SumSecond           // remaining life squared
	SumDagger           // life expectancy at death
	SumLn               // ln t
	SumLnSquared        // (ln t)²
	SumTLn              // t·ln t
	numSums
)

// Sums holds a value for each sum.
type Sums [numSums]float64

// The measures, by the numbers that package measures exports. Those numbers are released, so a new
// measure goes right before NumMeasures, whether it is smooth or not. The ten core measures come first.
const (
	Ex = iota
	Gini
	AID
	SD
	CV
	EDagger
	Entropy
	GiniNorm
	SDNorm
	EDaggerNorm
	SharedEx
	Drewnowski
	Variance
	Theil
	MLD
	VarLog
	Median
	IQR
	MAD
	C50
	Mode
	Q25
	Q75
	Atkinson
	NumMeasures
)

// Core lists the core measures.
var Core = []int{Ex, Gini, AID, SD, CV, EDagger, Entropy, GiniNorm, SDNorm, EDaggerNorm}

// sumsUsed names the two sums that each smooth measure is a function of. It is nil for the others.
var sumsUsed = [NumMeasures][]int{
	Ex: {SumE, SumE}, SharedEx: {SumE, SumTheta},
	Gini: {SumE, SumTheta}, AID: {SumE, SumTheta}, GiniNorm: {SumE, SumTheta}, Drewnowski: {SumE, SumTheta},
	SD: {SumE, SumSecond}, CV: {SumE, SumSecond}, SDNorm: {SumE, SumSecond}, Variance: {SumE, SumSecond},
	EDagger: {SumE, SumDagger}, Entropy: {SumE, SumDagger}, EDaggerNorm: {SumE, SumDagger},
	Theil: {SumE, SumTLn}, MLD: {SumE, SumLn}, VarLog: {SumLn, SumLnSquared},
}

// Smooth reports whether a number is that of a measure which Formula gives.
func Smooth(measure int) bool {
	return measure >= 0 && measure < NumMeasures && sumsUsed[measure] != nil
}

// NeedsLogs reports whether a smooth measure depends on the logarithmic sums.
func NeedsLogs(measure int) bool { return sumsUsed[measure][1] >= SumLn }

// A Frame places remaining life on the scale that relative measures use.
type Frame struct {
	Shift   float64 // added to remaining life: 0, or the start age for achieved life
	Horizon float64 // the maximal lifespan on that scale
}

// Formula returns a measure and its partial derivatives in the two sums that it uses.
// A normalized measure is NaN unless the horizon is above the mean.
func Formula(measure int, s *Sums, f Frame) (value, du, dv float64) {
	e := s[SumE]
	mean := s[SumE] + f.Shift
	omega := f.Horizon
	room := omega - mean // the years from the mean lifespan to the maximal one
	if !(room > 0) {
		room = math.NaN()
	}
	switch measure {
	case Ex:
		return e, 1, 0
	case SharedEx:
		return s[SumTheta], 0, 1
	case AID:
		return e - s[SumTheta], 1, -1
	case Variance:
		return max(s[SumSecond]-e*e, 0), -2 * e, 1
	case SD:
		variance, de, dv := Formula(Variance, s, f)
		sd := math.Sqrt(variance)
		return sd, de / (2 * sd), dv / (2 * sd)
	case EDagger:
		return s[SumDagger], 0, 1
	case Gini:
		return ratio(AID, s, f, mean, 1)
	case CV:
		return ratio(SD, s, f, mean, 1)
	case Entropy:
		return ratio(EDagger, s, f, mean, 1)
	case GiniNorm:
		return ratio(AID, s, f, MaxAID(mean, omega), (room-mean)/omega)
	case SDNorm:
		most := math.Sqrt(mean * room)
		return ratio(SD, s, f, most, (room-mean)/(2*most))
	case EDaggerNorm:
		return ratio(EDagger, s, f, room*(omega+mean)/(2*omega), -mean/omega)
	case Drewnowski:
		gini, de, dv := Formula(Gini, s, f)
		return 1 - gini, -de, -dv
	case Theil:
		return s[SumTLn]/mean - math.Log(mean), -(s[SumTLn]/mean + 1) / mean, 1 / mean
	case MLD:
		return math.Log(mean) - s[SumLn], 1 / mean, -1
	case VarLog:
		return max(s[SumLnSquared]-s[SumLn]*s[SumLn], 0), -2 * s[SumLn], 1
	}
	panic("kernel: not a smooth measure")
}

// ratio divides an absolute measure by a function of e, given with its derivative.
func ratio(absolute int, s *Sums, f Frame, by, dBy float64) (value, du, dv float64) {
	value, du, dv = Formula(absolute, s, f)
	value /= by
	return value, (du - value*dBy) / by, dv / by
}

// MaxAID is the largest aid that a mean lifespan allows when nobody outlives omega,
// or NaN if omega is not above the mean.
func MaxAID(mean, omega float64) float64 {
	if !(omega > mean) {
		return math.NaN()
	}
	return mean * (omega - mean) / omega
}
