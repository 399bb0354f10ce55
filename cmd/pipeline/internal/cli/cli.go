// Package cli defines the commands, their flags and their exit statuses.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/job"
	"lifespan/configs"
)

// The exit statuses.
const (
	exitOK      = 0
	exitFailed  = 1
	exitUsage   = 2
	exitPartial = 3
)

// A usageError is a fault in the command line or the settings.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errPartial says that a run published without the input that had errors.
var errPartial = errors.New("published without the input that had errors")

// An app is one call of the program.
type app struct {
	out     io.Writer
	log     *logger
	signals *signals
	// started is set once the command line is understood. Any error before that is one of usage.
	started bool
}

// Main runs a command and returns its exit status.
func Main(args []string, stdout, stderr io.Writer) int {
	a := &app{out: stdout, log: &logger{out: stderr}}
	a.signals = watchSignals(a.log)
	defer a.signals.stop()
	running, done := context.WithCancel(context.Background())
	defer done()
	paceCollections(running)
	root := &cobra.Command{
		Use:           "pipeline",
		Short:         "Lifespan inequality for every population, sex and year, as Parquet panels",
		Version:       job.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cmd.SetOut(stderr)
			return errors.Join(cmd.Help(), usagef("give a command"))
		},
		PersistentPreRun: func(*cobra.Command, []string) { a.started = true },
	}
	root.AddCommand(
		a.demoCommand(), a.runCommand(), a.checkCommand(), a.compareCommand(), a.serveCommand(),
		a.reportCommand(), a.exportCommand(), a.diffCommand(), a.verifyCommand(), a.backtestCommand(),
		a.printCommand("config", "Print the default settings as commented TOML", configs.Defaults()),
		a.printCommand("version", "Print the program's version", "lifespan "+job.Version()+"\n"))
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	return a.exitStatus(root.ExecuteContext(a.signals.ctx))
}

// exitStatus logs a command's error, if it has one, and returns the status that stands for it.
func (a *app) exitStatus(err error) int {
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, errPartial):
		a.log.warn(err.Error())
		return exitPartial
	case a.signals.ctx.Err() != nil:
		a.log.fail(interrupted)
		return exitFailed
	case !a.started:
		a.log.fail(err.Error() + "\nsee pipeline --help")
		return exitUsage
	}
	a.log.fail(err.Error())
	if errors.As(err, &usageError{}) {
		return exitUsage
	}
	return exitFailed
}

// printCommand returns a command that only prints a text.
func (a *app) printCommand(name, short, text string) *cobra.Command {
	return &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(*cobra.Command, []string) error {
		_, err := io.WriteString(a.out, text)
		return err
	}}
}
