// Package server answers a browser's requests for the pages, figures and tables of a finished folder.
package server

import (
	"cmp"
	_ "embed" // for the pages' script
	"errors"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"

	"lifespan/outputs/report/internal/pages"
	"lifespan/outputs/report/internal/results"
)

//go:embed point.js
var pointScript []byte

var contentTypes = map[string]string{
	"html": "text/html; charset=utf-8", "js": "text/javascript; charset=utf-8", "json": "application/json",
	"svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv; charset=utf-8",
	"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// policy lets a page use nothing but its own script and this server.
const policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'self'; " +
	"connect-src 'self'; form-action 'self'; frame-ancestors 'none'"

// An answer is a response, before it is sent.
type answer struct {
	status  int
	format  string // a key of contentTypes, or empty for a message
	content []byte
	// file is the name that it is saved under, if it is a download.
	file string
}

func refusal(status int, format string, args ...any) answer {
	return answer{status: status, content: fmt.Appendf(nil, format, args...)}
}

func (a answer) send(w http.ResponseWriter) {
	header := w.Header()
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Content-Security-Policy", policy)
	if a.format == "" {
		http.Error(w, string(a.content), a.status)
		return
	}
	if a.file != "" {
		header.Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s.%s"`, a.file, a.format))
	}
	header.Set("Content-Type", contentTypes[a.format])
	_, _ = w.Write(a.content) // the browser may have gone
}

// Handler is report.Handler, which documents it.
func Handler(current func() (results.Run, error)) http.Handler {
	// Each request uses all cores, so more at once would only take memory.
	turns := make(chan struct{}, 2)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var a answer
		switch respond := route(request); {
		case !isLoopback(request.Host):
			a = refusal(http.StatusForbidden, "This server answers only to localhost and 127.0.0.1.")
		case request.Method != http.MethodGet && request.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			a = refusal(http.StatusMethodNotAllowed, "These pages can only be read.")
		case request.URL.Path == "/point.js":
			a = answer{status: http.StatusOK, format: "js", content: pointScript}
		case respond == nil:
			a = refusal(http.StatusNotFound, "There is no such page. Start at /.")
		default:
			turns <- struct{}{}
			defer func() { <-turns }()
			a = fromOneRun(current, respond)
		}
		a.send(w)
	})
}

func isLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return slices.Contains([]string{"localhost", "127.0.0.1", "::1", "[::1]"}, strings.ToLower(host))
}

// fromOneRun answers a request, and does so again if a run was published meanwhile.
func fromOneRun(current func() (results.Run, error), respond responder) answer {
	run, err := current()
	for tries := 0; err == nil && tries < 3; tries++ {
		a, failure := respond(run)
		before := pages.Stamp(run.Manifest)
		run, err = current()
		switch {
		case err != nil || pages.Stamp(run.Manifest) != before: // the answer may mix two runs
		case failure != nil:
			return refusal(http.StatusInternalServerError,
				"The folder could not be shown: %v. The command pipeline verify checks it.", failure)
		default:
			return a
		}
	}
	err = cmp.Or(err, errors.New("it keeps changing"))
	return refusal(http.StatusServiceUnavailable, "The folder cannot be read just now: %v.", err)
}
