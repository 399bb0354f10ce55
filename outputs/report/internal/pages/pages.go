// Package pages lays figures, tables and warnings out as HTML: all in one file for the report, or on a page for
// each question for the server.
package pages

import (
	"bytes"
	"context"
	"embed"
	"html/template"
	"slices"
	"strings"
	"sync"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

//go:embed *.html style.css
var sources embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"base":  words.BaseName,
		"short": func(text string) string { return words.Shorten(text, 600) },
	}).ParseFS(sources, "*"))
})

// render fills a template with what describe returns.
func render(r *results.Results, name string, describe func() any) ([]byte, error) {
	var page bytes.Buffer
	var failure error
	if err := r.Safely(func() { failure = templates().ExecuteTemplate(&page, name, describe()) }); err != nil {
		return nil, err
	}
	return page.Bytes(), failure
}

// A figure is one as the templates take it.
type figure struct {
	ID, Title, Caption string
	Number             int // 0 for none
	Columns            int
	Charts             []template.HTML
	Tables             []*outputs.Table
	Queries            []results.Query
	// Terms are those of terms that the page has not explained before.
	Terms []glossary.Term
	terms []string
	// Address is nil in the report, which has no downloads.
	Address *address
	// files holds the figure's own files by format, where the report asks for them.
	files map[string][]byte
}

// draw returns the figures of some drawings, and the drawings that have none. Each gets its charts for a page
// if inline is set, and its files in some formats.
func draw(ctx context.Context, r *results.Results, drawings []figures.Drawing, inline bool, formats []string) (
	list []*figure, omitted []figures.Drawing, err error,
) {
	drawn, err := figures.Draw(ctx, r, drawings, func(f *figures.Figure) (one *figure, err error) {
		one = &figure{
			ID: f.ID, Title: f.Title, Caption: f.Caption, Columns: f.Columns(),
			Tables: f.Tables, Queries: f.Queries, terms: f.Terms,
		}
		if inline {
			one.Charts = f.Inline()
		}
		one.files = map[string][]byte{}
		for _, format := range formats {
			if one.files[format], err = f.File(format); err != nil {
				return nil, err
			}
		}
		return one, nil
	})
	for i, d := range drawings {
		if drawn[i] == nil {
			omitted = append(omitted, d)
		}
	}
	return slices.Concat(drawn...), omitted, err
}

// An explainer remembers the terms that a page has explained.
type explainer map[string]bool

// explain returns those of some terms that are new to the page.
func (e explainer) explain(ids []string) (terms []glossary.Term) {
	for _, id := range ids {
		if !e[id] {
			e[id], terms = true, append(terms, glossary.Of(id))
		}
	}
	return terms
}

// chosenNames lists the series that are shown in detail.
func chosenNames(r *results.Results) string {
	var names []string
	for _, s := range r.Chosen {
		names = append(names, r.FullName(s))
	}
	return strings.Join(names, "; ")
}
