package report

import (
	"cmp"
	"context"
	_ "embed" // for the page's script
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"lifespan/outputs"
)

//go:embed point.js
var pointScript []byte

var figurePath = regexp.MustCompile(`^/figure/([a-z0-9_]+)\.(svg|pdf|csv|json)$`)

var contentTypes = map[string]string{
	"html": "text/html; charset=utf-8", "js": "text/javascript; charset=utf-8",
	"svg": "image/svg+xml", "pdf": "application/pdf", "csv": "text/csv; charset=utf-8", "json": "application/json",
}

// An answer is a response, before it is sent.
type answer struct {
	status  int
	format  string // a key of contentTypes, or empty for a message
	content []byte
}

func refusal(status int, format string, args ...any) answer {
	return answer{status: status, content: fmt.Appendf(nil, format, args...)}
}

// Handler returns the pages of a finished folder, for a server that listens on loopback. It calls
// current for each request, so that a newly published run shows at once. It only reads, and answers
// only to the names of loopback, so that no other site can reach it through a name of its own.
func Handler(current func() (Run, error)) http.Handler {
	// Each request uses all cores, so more at once would only take memory.
	turns := make(chan struct{}, 2)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		var a answer
		figure := figurePath.FindStringSubmatch(request.URL.Path)
		switch {
		case !isLoopback(request.Host):
			a = refusal(http.StatusForbidden, "This server answers only to localhost and 127.0.0.1.")
		case request.Method != http.MethodGet && request.Method != http.MethodHead:
			w.Header().Set("Allow", "GET, HEAD")
			a = refusal(http.StatusMethodNotAllowed, "These pages can only be read.")
		case request.URL.Path == "/point.js":
			a = answer{http.StatusOK, "js", pointScript}
		case request.URL.Path != "/" && figure == nil:
			a = refusal(http.StatusNotFound, "There is no such page. Start at /.")
		default:
			turns <- struct{}{}
			a = fromOneRun(request, current, figure)
			<-turns
		}
		header := w.Header()
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'self'; connect-src 'self'; form-action 'self'; frame-ancestors 'none'")
		if a.format == "" {
			http.Error(w, string(a.content), a.status)
			return
		}
		if figure != nil && a.format != "json" {
			header.Set("Content-Disposition", fmt.Sprintf(`attachment; filename="figure_%s.%s"`, figure[1], a.format))
		}
		header.Set("Content-Type", contentTypes[a.format])
		_, _ = w.Write(a.content) // the browser may have gone
	})
}

func isLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return slices.Contains([]string{"localhost", "127.0.0.1", "::1", "[::1]"}, strings.ToLower(host))
}

// stamp tells one published run from another.
func stamp(m *outputs.Manifest) string { return fmt.Sprint(m.Created.UnixNano()) }

// fromOneRun answers a request, and does so again if a run was published meanwhile.
func fromOneRun(request *http.Request, current func() (Run, error), figure []string) answer {
	run, err := current()
	for tries := 0; err == nil && tries < 3; tries++ {
		a, failure := respond(request.Context(), run, request.URL.Query(), figure)
		before := stamp(run.Manifest)
		run, err = current()
		switch {
		case err != nil || stamp(run.Manifest) != before:
		case failure != nil:
			return refusal(http.StatusInternalServerError, "The folder could not be shown: %v. The command pipeline verify checks it.", failure)
		default:
			return a
		}
	}
	return refusal(http.StatusServiceUnavailable, "The folder cannot be read just now: %v.", cmp.Or(err, errors.New("it keeps changing")))
}

// respond draws the page or, given the parts of its path, one figure.
func respond(ctx context.Context, run Run, query url.Values, path []string) (answer, error) {
	if query.Has("run") && query.Get("run") != stamp(run.Manifest) {
		return refusal(http.StatusConflict, "A newer run has been published. Load the page again."), nil
	}
	var remarks []string
	run.Choice, remarks = parseChoice(query)
	if run.Source != "" {
		run.Populations = nil // those of the settings may be another source's
	}
	r, err := open(run)
	if err != nil {
		return answer{}, err
	}
	defer r.store.close()
	r.remarks = append(remarks, r.remarks...)
	if path == nil {
		drawn, err := r.draw(ctx, func(f figure) rendered { return f.render(true, nil) })
		if err != nil {
			return answer{}, err
		}
		content, err := r.page(drawn, r.form(query))
		return answer{http.StatusOK, "html", content}, err
	}
	a, id, format := refusal(http.StatusNotFound, "This choice has no such figure."), path[1], path[2]
	_, err = r.draw(ctx, func(f figure) rendered {
		if f.ID == id {
			a = answer{http.StatusOK, format, f.file(format)}
		}
		return rendered{}
	})
	return a, err
}

// file returns a figure in one of the formats that are served.
func (f figure) file(format string) []byte {
	switch format {
	case "csv":
		return f.csv()
	case "json":
		f.render(true, nil) // which places the points
		return f.points()
	}
	return f.render(false, []string{format}).files[format]
}
