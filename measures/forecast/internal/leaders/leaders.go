// Package leaders holds the long-run trend of the longest-lived populations, which forecasts fade into.
//
// The table leaders.csv is made from the Human Mortality Database by the command in the folder make. It
// has a column for every fifth year, and each rests only on data up to that year.
package leaders

import (
	_ "embed" // for the table
	"encoding/csv"
	"strconv"
	"strings"
	"sync"
)

//go:embed leaders.csv
var table string

// ExpectancyStep is the years between the ages at which the table has life expectancy.
const ExpectancyStep = 5

// A Column is what was known of the leaders in one year.
type Column struct {
	Year int
	// Slope is the yearly change in the logit of the death rate, by single age from 0.
	Slope []float64
	// Female and Male hold the leaders' mean life expectancy, at every ExpectancyStep years of age from 0.
	Female, Male []float64
}

// columns returns the table. It panics on one that make did not write.
var columns = sync.OnceValue(func() (list []Column) {
	reader := csv.NewReader(strings.NewReader(table))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		panic(err)
	}
	number := func(cell string) float64 {
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			panic(err)
		}
		return value
	}
	const labels = 2 // the quantity and the age
	for i, year := range rows[0][labels:] {
		byQuantity := map[string][]float64{}
		for _, row := range rows[1:] {
			byQuantity[row[0]] = append(byQuantity[row[0]], number(row[labels+i]))
		}
		list = append(list, Column{
			Year: int(number(year)), Slope: byQuantity["slope"],
			Female: byQuantity["ex_female"], Male: byQuantity["ex_male"],
		})
	}
	return list
})

// At returns the latest column that is not later than a year, or nil if all are.
func At(year int) (latest *Column) {
	for i, c := range columns() {
		if c.Year <= year {
			latest = &columns()[i]
		}
	}
	return latest
}

// Years returns the years of the first and the last column.
func Years() (first, last int) { return columns()[0].Year, columns()[len(columns())-1].Year }

// Expectancy returns the leaders' life expectancy at an age, for "female", "male", or else the mean of the two.
func (c *Column) Expectancy(sex string, age int) float64 {
	i := min(age/ExpectancyStep, len(c.Female)-2)
	part := float64(age-i*ExpectancyStep) / ExpectancyStep
	women, men := c.Female[i]+part*(c.Female[i+1]-c.Female[i]), c.Male[i]+part*(c.Male[i+1]-c.Male[i])
	switch sex {
	case "female":
		return women
	case "male":
		return men
	}
	return (women + men) / 2
}
