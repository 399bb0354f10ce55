package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

func (a *app) verifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify DIR",
		Short: "Check that an output folder's files match its manifest and open",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			m, faults, err := outputs.Verify(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			for _, fault := range faults {
				a.log.say(parsed.Error, fault.Error())
			}
			files := display.Count(len(m.Outputs), "file")
			if faults != nil {
				return fmt.Errorf("%d of %s failed; run the pipeline again to replace them", len(faults), files)
			}
			_, err = fmt.Fprintf(a.out, "%s: all %s match the manifest and open.\n", display.Line(args[0]), files)
			return err
		},
	}
}
