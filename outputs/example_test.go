package outputs_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"lifespan/outputs"
)

// publish writes a folder with one row of the table populations.
func publish(ctx context.Context, path string) error {
	var columns struct {
		Source, Population, Name outputs.TextColumn
		FirstYear, LastYear      outputs.IntColumn
		InSummaries              outputs.BoolColumn
	}
	rows := outputs.NewRows(outputs.Populations)
	if err := rows.Bind(&columns); err != nil {
		return err
	}
	rows.Add(1)
	columns.Source.Set("csv")
	columns.Population.Set("ATL")
	columns.Name.Set("Atlantis")
	columns.FirstYear.Set(2000)
	columns.LastYear.Set(2020)
	columns.InSummaries.Set(true)

	encoder, err := outputs.NewEncoder("snappy")
	if err != nil {
		return err
	}
	folder, err := outputs.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := errors.Join(folder.Append(encoder.Encode(rows)), folder.Finish(ctx)); err != nil {
		return err
	}
	return folder.Publish(&outputs.Manifest{}, nil)
}

// Fill a table by the names of its columns, publish it, and check the folder against its manifest.
func Example() {
	parent, err := os.MkdirTemp("", "example")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer func() { _ = os.RemoveAll(parent) }()

	ctx, path := context.Background(), filepath.Join(parent, "out")
	if err := publish(ctx, path); err != nil {
		fmt.Println(err)
		return
	}
	manifest, faults, err := outputs.Verify(ctx, path)
	if err != nil {
		fmt.Println(err)
		return
	}
	table := manifest.Outputs[0]
	fmt.Printf("%s: %d row, %d faults\n", table.Path, *table.Rows, len(faults))
	// Output: populations.parquet: 1 row, 0 faults
}
