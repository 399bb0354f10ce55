package transform_test

import (
	"fmt"

	"lifespan/ingest/parsed"
	"lifespan/transform"
)

// Two subgroups give three series: one for each, and their whole under the subgroup all.
func ExamplePopulation() {
	group := func(name string, deaths, exposure []float64) parsed.Series {
		t := parsed.Table{Year: 2020, LastYear: 2020, Age: []float64{70, 75, 80, 85}}
		t.Values[parsed.Deaths], t.Values[parsed.Exposure] = deaths, exposure
		key := parsed.Key{Source: parsed.CSV, Population: "Atlantis", Subgroup: name, Sex: parsed.Female}
		return parsed.Series{Key: key, Tables: []parsed.Table{t}}
	}
	series, _ := transform.Population(parsed.Population{Series: []parsed.Series{
		group("rural", []float64{30, 40, 50, 90}, []float64{1000, 800, 600, 500}),
		group("urban", []float64{60, 80, 100, 210}, []float64{3000, 2400, 1800, 1500}),
	}})
	for _, s := range series {
		y := s.Years()[0]
		fmt.Printf("%s: rate %.4f at ages 70-74, from %g person-years\n", s.Subgroup, y.Mx[0], y.Exposure[0])
	}
	// Output:
	// all: rate 0.0225 at ages 70-74, from 4000 person-years
	// rural: rate 0.0300 at ages 70-74, from 1000 person-years
	// urban: rate 0.0200 at ages 70-74, from 3000 person-years
}
