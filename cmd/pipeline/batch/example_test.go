package batch_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"lifespan/cmd/pipeline/batch"
	"lifespan/configs"
	"lifespan/outputs/export"
)

func ExampleRun() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	out := filepath.Join(dir, "out")

	settings, err := configs.Load(nil, "", []string{"input.paths=../../../testdata/hmd", "output.report=false"})
	if err == nil {
		_, err = batch.Run(context.Background(), settings, out)
	}
	if err == nil {
		err = export.Write(os.Stdout, export.CSV, out, "populations", export.Selection{})
	}
	fmt.Println(err, os.RemoveAll(dir))
	// Output:
	// source,population,name,first_year,last_year,in_summaries,producer,iso3,level
	// hmd,TST,Testland,2000,2001,true,Human Mortality Database,,country
	// <nil> <nil>
}
