package measures_test

import (
	"fmt"
	"log"

	"lifespan/measures"
)

// Half die at age 40.5 and half at 80.5. The mean difference between two lifespans is then 20
// years, and the absolute Gini half of that.
func ExampleEvaluate() {
	table, err := measures.FromProbabilities(
		[]float64{0, 40, 41, 80},      // ages
		[]float64{0, 0.5, 0, 1},       // qx
		[]float64{20, 0.5, 19.5, 0.5}, // ax
		measures.Female)
	if err != nil {
		log.Fatal(err)
	}
	e, err := measures.Evaluate(table, measures.Options{GiniRule: measures.Discrete})
	if err != nil {
		log.Fatal(err)
	}
	v := e.Values()
	fmt.Printf("ex %.1f, aid %.1f, sd %.1f\n", v[measures.Ex], v[measures.AID], v[measures.SD])
	v, _ = e.Over(measures.Span{From: 41})
	fmt.Printf("from 41: ex %.1f\n", v[measures.Ex])
	// Output:
	// ex 60.5, aid 10.0, sd 20.0
	// from 41: ex 39.5
}

// A Calculator evaluates the years of a series together. With the same rate at every age,
// life expectancy is its inverse.
func ExampleCalculator() {
	var tables []measures.Table
	ages, exposure := []float64{60, 70, 80}, []float64{1000, 1000, 1000}
	for _, deaths := range []float64{50, 25, 20} {
		table, err := measures.FromCounts(ages, []float64{deaths, deaths, deaths}, exposure, nil, measures.Total)
		if err != nil {
			log.Fatal(err)
		}
		tables = append(tables, table)
	}
	measures.NewCalculator(measures.Options{}).Each(tables, func(i int, e *measures.Evaluation) {
		fmt.Printf("table %d: %.1f\n", i, e.Values()[measures.Ex])
	})
	// Output:
	// table 0: 20.0
	// table 1: 40.0
	// table 2: 50.0
}
