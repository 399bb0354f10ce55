package report

import (
	"bytes"
	_ "embed" // for the page's template
	"html/template"
	"slices"
	"strings"
	"sync"

	"lifespan/ingest/parsed"
	"lifespan/outputs"
)

//go:embed page.html
var pageSource string

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"base":  baseName,
		"inc":   func(i int) int { return i + 1 },
		"short": func(text string) string { return shorten(text, 400) },
	}).Parse(pageSource))
})

// maxListed bounds each list on the page. The manifest and the table problems have everything.
const maxListed = 300

// A list is the start of a longer one.
type list[T any] struct {
	Items []T
	More  int
}

func firstOf[T any](items []T, most int) list[T] {
	return list[T]{items[:min(len(items), most)], max(len(items)-most, 0)}
}

type omission struct{ Subject, Needs string }

// A page is what the template shows. Only a served one has a Form.
type page struct {
	*outputs.Manifest
	Form                    *form
	Synthetic               bool
	Populations, LifeTables int
	Sentences               []string
	Conventions, Chosen     string
	Header                  []string
	Latest                  [][]string
	// Since and Warnings have the few lines that are open, and their Folded the rest.
	Since, SinceFolded       []string
	Warnings, WarningsFolded []problemKind
	Figures                  []rendered
	Omitted                  []omission
	Notes                    list[problemKind]
	Kinds                    []inputKind
	Files                    list[outputs.File]
	Ignored                  map[string]int
}

// fold cuts a list into the few that are shown at once, and those behind a click.
func fold[T any](items []T, open int) (shown, folded []T) {
	open = min(len(items), open)
	return items[:open], items[open:min(len(items), maxListed)]
}

func (r *results) page(drawn [][]rendered, f *form) (content []byte, err error) {
	var out bytes.Buffer
	err = r.safely(func() {
		p := r.describe()
		p.Form, p.Figures = f, slices.Concat(drawn...)
		for i, d := range drawings {
			if drawn[i] == nil && d.subject != "" {
				p.Omitted = append(p.Omitted, omission{d.subject, d.needs})
			}
		}
		must(0, pageTemplate().Execute(&out, p))
	})
	return out.Bytes(), err
}

// describe returns all of a page but its figures.
func (r *results) describe() page {
	p := page{
		Manifest: r.Manifest, Sentences: r.sentences(), Conventions: r.conventions(),
		Kinds: inputKinds(r.Manifest.Inputs), Files: firstOf(r.Manifest.Inputs, maxListed), Ignored: r.Ignored,
	}
	p.Header, p.Latest = r.latestResults()
	short := shortener(r.Manifest.Inputs)
	grave, notes := problemKinds(r.problems())
	for _, kinds := range [][]problemKind{grave, notes} {
		for i := range kinds {
			kinds[i].Message = short(kinds[i].Message)
		}
	}
	p.Warnings, p.WarningsFolded = fold(grave, 3)
	p.Notes = firstOf(notes, maxListed)
	var since []string
	for _, line := range firstOf(r.Manifest.SincePrevious, maxListed).Items {
		since = append(since, short(line))
	}
	p.Since, p.SinceFolded = fold(since, 6)
	for i, c := range r.Manifest.Coverage {
		if before := r.Manifest.Coverage[max(i-1, 0)]; i == 0 || before.Source != c.Source || before.Population != c.Population {
			p.Populations++
		}
		p.Synthetic = p.Synthetic || parsed.ProducerOf(c.Source).Synthetic
	}
	if table := r.store.open(outputs.Measures); table != nil {
		p.LifeTables = int(table.Rows())
	}
	var names []string
	for _, s := range r.chosen {
		names = append(names, r.fullName(s))
	}
	p.Chosen = strings.Join(names, "; ")
	return p
}
