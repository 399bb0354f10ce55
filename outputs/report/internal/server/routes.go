package server

import (
	"context"
	"net/http"
	"net/url"
	"regexp"

	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/pages"
	"lifespan/outputs/report/internal/results"
)

// A responder answers one request from a run.
type responder func(results.Run) (answer, error)

var (
	figureFile = regexp.MustCompile(`^` + pages.FigurePath + `([a-z0-9_]+)\.(svg|pdf|csv|json)$`)
	tableFile  = regexp.MustCompile(`^` + pages.TablePath + `([a-z_]+)\.(csv|xlsx)$`)
)

// route returns the responder for a request's path, or nil if there is none.
func route(request *http.Request) responder {
	ctx, path, query := request.Context(), request.URL.Path, request.URL.Query()
	if parts := figureFile.FindStringSubmatch(path); parts != nil {
		id, format := parts[1], parts[2]
		showing := results.Showing{SuggestsVersus: id == "versus"}
		return choosing(query, showing, func(r *results.Results) (answer, error) { return figure(ctx, r, id, format) })
	}
	if parts := tableFile.FindStringSubmatch(path); parts != nil {
		return choosing(query, results.Showing{}, func(r *results.Results) (answer, error) {
			return table(r, parts[1], parts[2], pages.SortOf(query))
		})
	}
	page, found := pages.Find(path, query)
	if !found {
		return nil
	}
	return choosing(query, page.Showing(), func(r *results.Results) (answer, error) {
		content, err := pages.Serve(ctx, r, page)
		return answer{status: http.StatusOK, format: "html", content: content}, err
	})
}

// choosing returns the responder that settles a query's choice, and then does some work.
func choosing(query url.Values, showing results.Showing, work func(*results.Results) (answer, error)) responder {
	return func(run results.Run) (answer, error) {
		if query.Has(pages.RunKey) && query.Get(pages.RunKey) != pages.Stamp(run.Manifest) {
			return refusal(http.StatusConflict, "A newer run has been published. Load the page again."), nil
		}
		var remarks []string
		run.Wish, remarks = pages.ParseChoice(query)
		run.Showing = showing
		run.Showing.OneSex = true
		if run.Wish.Source != "" {
			run.Usual = nil // those of the settings may be another source's
		}
		r, err := results.Open(run)
		if err != nil {
			return answer{}, err
		}
		defer r.Close()
		r.Remarks = append(remarks, r.Remarks...)
		return work(r)
	}
}

// figure answers with one figure's file.
func figure(ctx context.Context, r *results.Results, id, format string) (answer, error) {
	a := refusal(http.StatusNotFound, "This choice has no such figure.")
	drawing, found := figures.Find(id)
	if !found {
		return a, nil
	}
	_, err := figures.Draw(ctx, r, []figures.Drawing{drawing}, func(f *figures.Figure) (_ bool, err error) {
		if f.ID != id {
			return false, nil
		}
		a = answer{status: http.StatusOK, format: format, file: "figure_" + id}
		switch format {
		case "csv":
			a.content = f.CSV()
		case "json":
			a.file = "" // it is for the page's script
			a.content, err = f.Points()
		default:
			a.content, err = f.File(format)
		}
		return true, err
	})
	return a, err
}

// table answers with one table's file.
func table(r *results.Results, name, format, sort string) (answer, error) {
	var t *pages.Table
	if err := r.Safely(func() { t = pages.TableOf(r, name, sort) }); err != nil || t == nil {
		return refusal(http.StatusNotFound, "This choice has no such table."), err
	}
	content, err := t.File(format)
	return answer{status: http.StatusOK, format: format, content: content, file: name}, err
}
