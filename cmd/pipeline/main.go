// Pipeline turns mortality data into Parquet panels of lifespan inequality. Run it without
// arguments for its commands.
package main

import (
	"os"

	"lifespan/cmd/pipeline/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr)) }
