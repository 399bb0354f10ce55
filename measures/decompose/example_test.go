package decompose_test

import (
	"fmt"
	"log"

	"lifespan/measures"
	"lifespan/measures/decompose"
)

// A tenth of all infants are saved who would have died at half a year, and now live to 80.5.
func ExampleDecomposer_ByAge() {
	ages, ax := []float64{0, 1, 80}, []float64{0.5, 39.5, 0.5}
	before, err := measures.FromProbabilities(ages, []float64{0.1, 0, 1}, ax, measures.Total)
	if err != nil {
		log.Fatal(err)
	}
	after, err := measures.FromProbabilities(ages, []float64{0, 0, 1}, ax, measures.Total)
	if err != nil {
		log.Fatal(err)
	}
	d, err := decompose.New(decompose.Options{Measures: []measures.Measure{measures.Ex}})
	if err != nil {
		log.Fatal(err)
	}
	r, err := d.ByAge(before, after)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f to %.1f; by age %v: %.1f\n", r.From[0], r.To[0], r.Age, r.Contribution[0])
	// Output: 72.5 to 80.5; by age [0 1 80]: [8.0 0.0 0.0]
}
