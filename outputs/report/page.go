package report

import (
	"bytes"
	"cmp"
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

type inputKind struct {
	Description    string
	Files          int
	Oldest, Newest string
}

type problemKind struct {
	Severity, Message string
	Count             int
	Places            []string // the first few
}

type omission struct{ Subject, Needs string }

func (r *results) page(drawn [][]rendered) ([]byte, error) {
	data := struct {
		*outputs.Manifest
		Synthetic               bool
		Populations, LifeTables int
		Chosen                  string
		Kinds                   []inputKind
		Files                   list[outputs.File]
		Ignored                 map[string]int
		Problems                list[problemKind]
		Since                   list[string]
		Figures                 []rendered
		Omitted                 []omission
	}{
		Manifest: r.Manifest, Kinds: inputKinds(r.Manifest.Inputs), Files: firstOf(r.Manifest.Inputs, maxListed), Ignored: r.Ignored,
		Problems: firstOf(problemKinds(r.Problems), 25), Since: firstOf(r.Manifest.SincePrevious, 25), Figures: slices.Concat(drawn...),
	}
	for i, c := range r.Manifest.Coverage {
		if before := r.Manifest.Coverage[max(i-1, 0)]; i == 0 || before.Source != c.Source || before.Population != c.Population {
			data.Populations++
		}
		data.Synthetic = data.Synthetic || parsed.ProducerOf(c.Source).Synthetic
	}
	for _, rows := range r.measures {
		data.LifeTables += len(rows)
	}
	var names []string
	for _, s := range r.chosen {
		names = append(names, r.fullName(s))
	}
	data.Chosen = strings.Join(names, "; ")
	for i, d := range drawings {
		if drawn[i] == nil {
			data.Omitted = append(data.Omitted, omission{d.subject, d.needs})
		}
	}
	var page bytes.Buffer
	err := pageTemplate().Execute(&page, data)
	return page.Bytes(), err
}

func inputKinds(inputs []outputs.File) (kinds []inputKind) {
	for _, in := range inputs {
		i := slices.IndexFunc(kinds, func(k inputKind) bool { return k.Description == in.Description })
		if i < 0 {
			i = len(kinds)
			kinds = append(kinds, inputKind{Description: in.Description})
		}
		k := &kinds[i]
		k.Files++
		if in.Revised != "" {
			k.Oldest = min(cmp.Or(k.Oldest, in.Revised), in.Revised)
			k.Newest = max(k.Newest, in.Revised)
		}
	}
	return kinds
}

// problemKinds joins the problems that have the same message, the gravest and commonest first.
func problemKinds(problems []Problem) (kinds []problemKind) {
	index := map[[2]string]int{}
	for _, p := range problems {
		i, known := index[[2]string{p.Severity, p.Message}]
		if !known {
			i = len(kinds)
			kinds = append(kinds, problemKind{Severity: p.Severity, Message: p.Message})
			index[[2]string{p.Severity, p.Message}] = i
		}
		kinds[i].Count++
		if len(kinds[i].Places) < 5 {
			kinds[i].Places = append(kinds[i].Places, p.Place)
		}
	}
	gravity := func(k problemKind) int { return slices.Index([]string{"error", "warning", "note"}, k.Severity) }
	slices.SortStableFunc(kinds, func(a, b problemKind) int { return cmp.Or(gravity(a)-gravity(b), b.Count-a.Count) })
	return kinds
}
