// Package parsed holds what the readers found in the input, in a form that no longer depends
// on the file format and does not yet involve any life-table arithmetic.
package parsed

import (
	"cmp"
	"fmt"
)

// The sexes.
const (
	Female = "female"
	Male   = "male"
	Total  = "total"
)

// Sexes returns the sexes in the order of the output.
func Sexes() []string { return []string{Female, Male, Total} }

// All is the subgroup that stands for a whole population.
const All = "all"

// OtherCause holds the deaths that no named cause does.
const OtherCause = "other"

// A Key names a series. Source is that of one of [Producers], Sex is one of [Sexes], and Subgroup
// is All for a whole population.
type Key struct{ Source, Population, Subgroup, Sex string }

// Compare orders keys as the output does: by source, population, subgroup and sex, byte by byte.
// The result is negative if k comes first, and 0 if the two are equal.
func (k Key) Compare(o Key) int {
	return cmp.Or(cmp.Compare(k.Source, o.Source), cmp.Compare(k.Population, o.Population),
		cmp.Compare(k.Subgroup, o.Subgroup), cmp.Compare(k.Sex, o.Sex))
}

// A Column is a quantity given by age.
type Column int

// The columns. Their values are released, so a new one goes right before NumColumns.
const (
	Mx Column = iota
	Qx
	Ax
	Lx // survivors
	Dx
	PersonYears // L
	Ex
	Deaths
	Exposure
	Births
	// Suppressed is how far the true deaths may lie on either side of Deaths, where cells were withheld.
	Suppressed
	// Weight is a subgroup's share of the people, in any unit. It may be given at the first age alone.
	Weight
	NumColumns
)

// String returns the column's standard name in a file's header.
func (c Column) String() string {
	if c < 0 || c >= NumColumns {
		return fmt.Sprintf("Column(%d)", int(c))
	}
	return [NumColumns]string{
		"mx", "qx", "ax", "lx", "dx", "Lx", "ex", "deaths", "exposure", "births", "suppressed", "weight",
	}[c]
}

// A Table is one series' numbers for one year or span of years. Its ages rise without a gap,
// and the last is open unless End says otherwise.
type Table struct {
	Year, LastYear int
	File           string
	Age            []float64
	Lines          []int32 // where each age stands in File
	// Values is nil for a column that the file lacks, and NaN for an empty cell.
	Values [NumColumns][]float64
	// Causes add up to Deaths or, where that is absent, to Mx. They are sorted by name.
	Causes []Cause
	// Classification names the revision of the ICD that the causes were coded in, if known.
	Classification string
	// End is the age at which the last group ends if its label closes it, as 70-74 does at 75. Else it is 0.
	End float64
	// Unlabelled says that nothing in the file tells whether the last group is open. End is then 0.
	Unlabelled bool
	// Headcount says that the file calls Exposure the population. Over a span of years, that may be
	// the people of one year and not the person-years of all.
	Headcount bool
	// Doubtful says that the table's one column, Qx or Mx, may as well be the other.
	Doubtful bool
	// January says that Exposure is the population on the first day of Year, and not person-years.
	January bool
	// Skippable says that the table is one of a producer's many. A defect in it skips it, and is no error.
	Skippable bool
	// Flags are those that an earlier run gave the table.
	Flags []string
	// Earlier is set if the table is from the output of an earlier run.
	Earlier *Earlier
}

// Earlier holds the settings by which an earlier run made life tables from counts.
type Earlier struct{ Observed, Smooth bool }

// Overlaps reports whether two tables have a year in common.
func (t *Table) Overlaps(o Table) bool { return o.Year <= t.LastYear && t.Year <= o.LastYear }

// A Cause holds the deaths from, or rates of, one cause of death by age.
type Cause struct {
	Name   string
	Values []float64
}

// A Series is all that the input has for one key, each list in the order of years.
type Series struct {
	Key
	// Tables each hold enough for a life table: probabilities, survivors, rates, or deaths with exposures.
	Tables []Table
	// Deaths and Exposures come from separate files, and may differ in ages and years.
	Deaths, Exposures []Table
	// UseDeaths says that Deaths are to supply the life tables of the years that Tables lack.
	UseDeaths bool
	// Borrowed are another source's exposures, for the years that Exposures lack.
	Borrowed []Table
	// Births may hold their own exposures; if not, Mothers does.
	Births, Mothers []Table
	// Selective says that the input's subgroups leave some of the population out, so that they have no whole.
	Selective bool
}

// A Population is the series of one population in one source, in the order of their keys.
type Population struct {
	Source, Code, Name string
	// Producer names who made its tables. ISO3 is empty unless it is a country.
	Producer, ISO3 string
	Level          Level
	Series         []Series
	// Unselected holds what the files had for the sexes that were not asked for. They get no results.
	// But one sex's deaths bear on the other's life table, which must not depend on the selection.
	Unselected []Series
	// Lender, if set, is the same population in another source, on whose life tables this one's causes
	// are to be laid. It has no series if that source lacks the population.
	Lender *Population
	// Merged says that the population is the sum of Members. It has no series of its own, and no
	// members if they cannot be added up.
	Merged  bool
	Members []Population
}

// A Level says how a population stands to the others of its source.
type Level int

// The levels. A summary that took in all three would count people several times.
const (
	Country   Level = iota // or a population of which nothing is known
	Aggregate              // several countries together, or a merged population
	Subnational
)

// LevelNames returns the name of each Level, as the table populations has it.
func LevelNames() []string { return []string{"country", "aggregate", "subnational"} }
