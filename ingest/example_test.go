package ingest_test

import (
	"context"
	"fmt"
	"log"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

// Survey the files, and load one population after another. Here the file is in memory; paths on
// disk go in Survey's second argument.
func Example() {
	const table = `Country;Sex;Year;Age;Deaths;Person-years
Atlantis;F;2020;60-69;90;10.000,5
Atlantis;F;2020;70-79;200;8.000
Atlantis;F;2020;80+;500;5.000
`
	ctx := context.Background()
	catalog, err := ingest.Survey(ctx, nil, ingest.Options{Generated: map[string][]byte{"atlantis.csv": []byte(table)}})
	if err != nil {
		log.Fatal(err)
	}
	defer catalog.Close()

	// With the HMD's pooled files, start over whenever the error is ingest.ErrAgain.
	err = catalog.Batches(ctx, func(b *ingest.Batch) error {
		population, problems := b.Load(ctx)
		for _, s := range population.Series {
			t := s.Tables[0]
			fmt.Println(s.Source, s.Population, s.Sex, t.Year, t.Age, t.Values[parsed.Exposure])
		}
		fmt.Println(len(problems)+len(catalog.Problems()), "problems")
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// csv Atlantis female 2020 [60 70 80] [10000.5 8000 5000]
	// 0 problems
}
