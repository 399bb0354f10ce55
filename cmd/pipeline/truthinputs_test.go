//go:build cgo

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// The inputs of the comparison with the truth: full tables, and the ways to make them coarse.

// A people is a synthetic population whose every rate and cohort is known.
type people struct {
	name, subgroup string
	firstYear      int     // the last is always 2005
	births         float64 // of each sex, in 1920
	growth         float64 // of the births, each year
	young, old     float64 // levels of mortality
	slope          float64 // of old-age mortality
	warLoss        float64 // the share of the births of 1915-19 that a war took away
}

var peoples = []people{
	{"Dented", "all", 2000, 4e5, 0.002, 1, 0.8, 0.118, 0.3},
	{"Growing", "all", 1985, 2e5, 0.015, 2.5, 1.5, 0.098, 0},
	{"Shrinking", "all", 2000, 3e5, -0.006, 1.2, 1.1, 0.108, 0},
	{"Split", "north", 2000, 1e5, 0, 1.8, 1.3, 0.104, 0.1},
	{"Split", "south", 2000, 1e5, 0.012, 0.9, 0.85, 0.114, 0.1},
}

var causes = [2]string{"early", "late"}

// rates returns the death rates of the two causes. Both fall over the years, the first faster, and 2003 is a bad year
// for the old.
func (p people) rates(sex string, year, age int) [2]float64 {
	x, since := float64(age)+0.5, float64(year-2000)
	young, old := p.young*math.Exp(-0.03*since), p.old*math.Exp(-0.015*max(since, -50))
	if sex == "male" {
		young, old = 1.7*young, 1.5*old
	}
	if year == 2003 {
		old *= 1.05
	}
	odds := 0.045 * old * math.Exp(p.slope*(x-80))
	senescent := odds / (1 + odds)
	ofTheYoung := min(young*(0.012*math.Exp(-2*x)+2e-4+1.2e-5*x), 0.2)
	share := 0.7 * math.Exp(-x/170-0.01*max(since, -20)) // of the senescent deaths that the first cause has
	return [2]float64{ofTheYoung + share*senescent, (1 - share) * senescent}
}

// exposure follows a cohort from its birth through the rates that it met.
func (p people) exposure(sex string, year, age int) float64 {
	born := year - age
	alive := p.births * math.Exp(p.growth*float64(born-1920)) * (1 + 0.03*math.Sin(1.3*float64(born)))
	if born >= 1915 && born <= 1919 {
		alive *= 1 - p.warLoss
	}
	for x := range age {
		m := p.rates(sex, max(born+x, 1950), x)
		alive *= math.Exp(-m[0] - m[1])
	}
	m := p.rates(sex, max(year, 1950), age)
	return alive * math.Exp(-(m[0]+m[1])/2)
}

// fullCounts returns the peoples' deaths by single age to 110+ and by cause, with their exposures. It has
// the expected deaths, and beside them a Poisson sample.
func fullCounts() string {
	random := rand.New(rand.NewPCG(20, 1))
	var table strings.Builder
	table.WriteString("population,subgroup,sex,year,age,cause,deaths,sampled,exposure\n")
	for _, p := range peoples {
		for _, sex := range []string{"female", "male"} {
			for year := p.firstYear; year <= 2005; year++ {
				for age := range 111 {
					exposure := p.exposure(sex, year, age)
					for c, m := range p.rates(sex, year, age) {
						sampled := distuv.Poisson{Lambda: m * exposure, Src: random}.Rand()
						fmt.Fprintf(&table, "%s,%s,%s,%d,%d,%s,%g,%g,%g\n",
							p.name, p.subgroup, sex, year, age, causes[c], m*exposure, sampled, exposure)
					}
				}
			}
		}
	}
	return table.String()
}

// A coarsening is one of the ways in which users' tables say less than a full one.
type coarsening struct {
	name        string
	width, last int    // of the age groups, and the age that the last starts at
	holds       string // counts, sampled, mx, qx or lx
	closed      bool   // the last group is not open, and its label does not say so
	noInfants   bool   // the first group is 0-4
	setting     string
	grade       grade
	everyday    bool // it is tried in every run of the tests, and not only in a long one
}

// A grade is how much a coarsening loses, and so how close its results must come.
type grade int

const (
	fine grade = iota
	fair
	usual // counts that end at 85+
	rough
	numGrades
)

const (
	smoothed = "life_tables.smooth=true"
	pooled   = "life_tables.pool_years=3"
)

var coarsenings = []coarsening{
	{name: "Single ages to 100+", width: 1, last: 100, holds: "counts"},
	{name: "Single ages to 95+", width: 1, last: 95, holds: "counts", everyday: true},
	{name: "Single ages to 90+", width: 1, last: 90, holds: "counts", grade: fair},
	{name: "Single ages to 85+", width: 1, last: 85, holds: "counts", grade: usual, everyday: true},
	{name: "Single ages to 80+", width: 1, last: 80, holds: "counts", grade: rough},
	{name: "Single ages to 75+", width: 1, last: 75, holds: "counts", grade: rough},
	{name: "Groups to 100+", width: 5, last: 100, holds: "counts", grade: fair},
	{name: "Groups to 95+", width: 5, last: 95, holds: "counts", grade: fair},
	{name: "Groups to 90+", width: 5, last: 90, holds: "counts", grade: fair, everyday: true},
	{name: "Groups to 85+", width: 5, last: 85, holds: "counts", grade: usual},
	{name: "Groups to 80+", width: 5, last: 80, holds: "counts", grade: rough},
	{name: "Groups to 75+", width: 5, last: 75, holds: "counts", grade: rough},
	{
		name: "Groups from 0-4 to 85+", width: 5, last: 85, holds: "counts", noInfants: true, grade: usual,
		everyday: true,
	},
	{
		name: "Single ages that stop at 89", width: 1, last: 89, holds: "counts", closed: true, grade: fair,
		everyday: true,
	},
	{name: "Single ages that stop at 84", width: 1, last: 84, holds: "counts", closed: true, grade: rough},
	{name: "Rates alone, single ages to 100+", width: 1, last: 100, holds: "mx"},
	{name: "Rates alone, groups to 85+", width: 5, last: 85, holds: "mx", grade: rough},
	{name: "q alone, single ages to 100+", width: 1, last: 100, holds: "qx"},
	{name: "q alone, groups to 85+", width: 5, last: 85, holds: "qx", grade: rough, everyday: true},
	{name: "l alone, single ages to 110+", width: 1, last: 110, holds: "lx"},
	{name: "l alone, groups to 100+", width: 5, last: 100, holds: "lx", grade: fair},
	{name: "Smoothed, single ages to 100+", width: 1, last: 100, holds: "counts", setting: smoothed},
	{name: "Smoothed, single ages to 85+", width: 1, last: 85, holds: "counts", setting: smoothed, grade: usual},
	{
		name: "Smoothed, groups to 85+", width: 5, last: 85, holds: "counts", setting: smoothed, grade: usual,
		everyday: true,
	},
	{name: "Three years pooled, groups to 85+", width: 5, last: 85, holds: "counts", setting: pooled, grade: usual},
	{name: "A Poisson sample, groups to 85+", width: 5, last: 85, holds: "sampled", grade: rough},
}

// groupOf returns the SQL for the start of an age's group, if the groups have a width.
func (c coarsening) groupOf(width int) string {
	switch {
	case width == 1:
		return fmt.Sprintf("least(age, %d)", c.last)
	case c.noInfants:
		return fmt.Sprintf("least(age // 5 * 5, %d)", c.last)
	}
	return fmt.Sprintf("IF(age < 5, least(age, 1), least(age // 5 * 5, %d))", c.last)
}

// query returns the SQL for the coarse table, from the table of counts and the true life tables. labels
// are the columns that the counts have beside the population, the sex and the year.
func (c coarsening) query(labels string) string {
	age, where := fmt.Sprintf("x || IF(x = %d, '+', '') AS age", c.last), "true"
	if c.closed {
		age, where = "x AS age", fmt.Sprint("age <= ", c.last)
	}
	if c.holds == "qx" || c.holds == "lx" {
		age = "x || IF(lead(x) OVER by_age IS NULL, '+', '') AS age"
		// These are printed as offices print them.
		column := map[string]string{
			"qx": "round(1 - coalesce(lead(lx) OVER by_age, 0) / lx, 6)",
			"lx": "round(1e5 * lx)",
		}[c.holds]
		return fmt.Sprintf(`SELECT population, subgroup, sex, year, %s, %s AS %s
			FROM (SELECT * RENAME (age AS x) FROM true_life_tables WHERE age = %s)
			WINDOW by_age AS (PARTITION BY population, subgroup, sex, year ORDER BY x)`,
			age, column, c.holds, c.groupOf(c.width))
	}
	columns := map[string]string{
		"counts":  "sum(deaths) AS deaths, sum(exposure) AS exposure",
		"sampled": "sum(sampled) AS deaths, sum(exposure) AS exposure",
		"mx":      "sum(deaths) / nullif(sum(exposure), 0) AS mx",
	}[c.holds]
	return fmt.Sprintf(`SELECT population, sex, year, %s %s, %s FROM (SELECT *, %s AS x FROM full_counts WHERE %s)
		GROUP BY population, sex, year, %[1]s x
		ORDER BY population, sex, year, %[1]s x`, labels, age, columns, c.groupOf(c.width), where)
}
