// Package configs holds the settings, their embedded defaults and example files.
package configs

import (
	_ "embed" // for the defaults
	"math"

	"lifespan/ingest/layout"
)

//go:embed defaults.toml
var defaults string

// Defaults returns the default settings as commented TOML, which also documents each one.
func Defaults() string { return defaults }

// Settings are the settings of a run. A nil list that selects something selects all of it.
type Settings struct {
	Input         Input
	LifeTables    LifeTables
	Measures      Measures
	Decomposition Decomposition
	Summaries     Summaries
	// CauseGroups is the path of the user's own mapping, or empty.
	CauseGroups string
	Causes      Causes
	Gaps        Gaps
	Compare     []Comparison
	Merge       []Merge
	Forecast    Forecast
	// ShockYears are left out of the fit of forecasts.
	ShockYears []Years
	Output     Output

	// InEffect holds every setting as TOML has it, by section and key.
	InEffect map[string]any
}

// Input says what to read.
type Input struct {
	Paths, Populations, Sexes []string
	Years                     []Years
	Tables                    string
	// Layout, Encoding and Decimal are empty if they are left to the program.
	Layout, Encoding, Decimal string
	Population, Sex           string
	// RatePer is the number of person-years that the rates of the user's own tables are for.
	RatePer float64
	// Year is a year or a span, for a file that names none; else it is empty.
	Year string
	// Values is the quantity of a file that does not say what its numbers are; else it is empty.
	Values      string
	Projections bool
	// Files describe layouts. Described holds their paths, counted from the settings' folder.
	Files     []layout.Description
	Described []string
}

// LifeTables says how life tables are made from counts and rates.
type LifeTables struct {
	OldAges   string // modelled or observed
	Smooth    bool
	PoolYears int
	// AddTotal says that women's and men's counts also give the sex total, where the input lacks it.
	AddTotal bool
	// FromAge is the age that all results are conditional on. AbridgeTo is an open age, or 0 for none.
	FromAge, AbridgeTo int
}

// Measures says how lifespans are measured.
type Measures struct {
	GiniRule, Lifespan string
	// Omega is the maximal lifespan, unless OmegaFile names a table of it by year.
	Omega     float64
	OmegaFile string
	AllAges   bool
	Ages      []int
	Ranges    []Ages
	Aversion  float64 // of Atkinson's index
}

// Decomposition says how change is split.
type Decomposition struct {
	Method     string
	BridgeGaps bool
}

// Overlapping stands, among the excluded populations, for those that are part of another in the input.
const Overlapping = "overlapping"

// Summaries says what the summaries over populations cover.
type Summaries struct {
	Exclude []string
	Window  int
	Periods []Years
	// OmegaBounds are the maximal lifespans up to which norm_robustness tests the rankings.
	OmegaBounds []int
}

// Causes says how causes of death are treated.
type Causes struct {
	LifeTables  string // own or hmd
	Split       string // gradient or proportional
	Elimination string // closed or conventional
	// ScaleToTotal says that the causes in the user's own tables are scaled to their stated total.
	ScaleToTotal bool
}

// Gaps says which differences between two life tables are decomposed.
type Gaps struct {
	Sex bool
	To  []Gap
}

// Best stands, in a Gap, for the population with each year's highest life expectancy.
const Best = "best"

// SexGap is the name of the gap between women and men.
const SexGap = "sex"

// A Gap is each table's difference from another. One of the fields after Name is set, and says which.
type Gap struct {
	Name string
	// Population and Subgroup name the other table, which is of the same year.
	Population, Subgroup string
	// Year is the base year, whose table is the series' own.
	Year int
	// Expected compares each shock year with the series' forecast for it.
	Expected bool
}

// A Merge adds up populations, subgroups or causes. It has either a Name and one list, or a Table.
type Merge struct {
	Name                           string
	Populations, Subgroups, Causes []string
	// Table is the path of a table with the columns key, from and to.
	Table string
}

// A Comparison asks for one decomposed difference. Its optional fields are empty for the default.
type Comparison struct {
	Name, From, To string
	By, Method     string
	Measures       []string
	Ages           string
	// Groups are the ages at which the groups start that contributions are added up in.
	Groups []int
}

// Forecast says what to forecast.
type Forecast struct {
	Enabled, Scenarios       bool
	Fit                      Years
	Until                    int
	Method, Measure, Targets string
	// Reference is what the guided method's trends fade into: leaders or none.
	Reference string
	// HoldMAB and HoldVAB say what fertility is held to beside tfr.
	HoldMAB, HoldVAB                   bool
	KnotSpacing, LambdaAge, LambdaYear float64
}

// Split is the encoding of doubles that gives smaller files, which not every reader opens.
const Split = "split"

// Output says what to write.
type Output struct {
	Tables []string
	// Skip leaves tables out, and Extra adds those that are written only when asked for.
	Skip, Extra []string
	Compression string
	// Encoding is that of doubles: plain or [Split].
	Encoding string
	// WarnAbove is the revision of a life table, in years, beyond which a rerun warns.
	WarnAbove float64
	Report    bool
	Figures   []string
	// Populations are shown in detail in the report; nil leaves the choice to it.
	Populations []string
}

// Years is a span of years, both ends included.
type Years struct{ First, Last int }

// AllYears is open at both ends.
var AllYears = Years{math.MinInt32, math.MaxInt32}

// Contains reports whether the year lies in the span.
func (y Years) Contains(year int) bool { return y.First <= year && year <= y.Last }

// Ages is a range of ages. A To of 0 leaves it open.
type Ages struct{ From, To int }
