package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"lifespan/cmd/pipeline/internal/display"
	"lifespan/outputs/report"
)

const usualPort = 8122

func (a *app) serveCommand() *cobra.Command {
	var port int
	cmd := &cobra.Command{
		Use:   "serve DIR",
		Short: "Show a finished folder in the browser, for any population",
		Args:  cobra.ExactArgs(1),
	}
	cmd.Flags().IntVar(&port, "port", usualPort, "the port `N` on this computer; 0 takes any free one")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if port < 0 || port > 65535 {
			return usagef("--port: expected a number from 0 to 65535, found %d", port)
		}
		// A new run takes the folder's place, so "." would go stale.
		folder, err := filepath.Abs(args[0])
		if err == nil {
			_, err = a.finished(cmd, folder)
		}
		if err != nil {
			return err
		}
		listener, err := (&net.ListenConfig{}).Listen(cmd.Context(), "tcp", fmt.Sprint("127.0.0.1:", port))
		if err != nil {
			return fmt.Errorf("%w; choose another port with --port, or any free one with --port 0", err)
		}
		open := func() (report.Run, error) { return a.finished(cmd, folder) }
		server := &http.Server{ReadHeaderTimeout: 10 * time.Second, Handler: report.Handler(open)}
		defer context.AfterFunc(cmd.Context(), func() { _ = server.Close() })() // nothing is lost by closing
		fmt.Fprintf(a.out, "Showing %s at http://%s/\nPress Ctrl-C to stop.\n", display.Line(args[0]), listener.Addr())
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	}
	return cmd
}
