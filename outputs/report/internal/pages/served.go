package pages

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/results"
)

// A Question is one of the served pages.
type Question struct {
	Path, Name string
	// drawings are on the page, and more are each a link away.
	drawings, more []string
	// table is the name of its table of numbers, which stands below the figure called tableAfter.
	table, tableAfter string
}

// The paths of the pages that differ from the others in more than their figures.
const (
	populationPath = "/population"
	comparePath    = "/compare"
	allPath        = "/all"
	forecastPath   = "/forecast"
	dataPath       = "/data"
)

// questions holds the pages in the order of their links. Every drawing belongs to one.
var questions = []Question{
	{
		Path: populationPath, Name: "This population", table: LifeTable, tableAfter: "ages_at_death",
		drawings: []string{"trends", "ages_at_death"}, more: []string{"lorenz"},
	},
	{
		Path: "/change", Name: "Why it changed",
		drawings: []string{"contributions", "causes", "subgroups"},
		more:     []string{"family_contributions", "thresholds", "sensitivity"},
	},
	{Path: comparePath, Name: "How it differs", drawings: []string{"versus"}, more: []string{"gap", "comparison"}},
	{
		Path: allPath, Name: "All populations", table: Ranking, tableAfter: "places",
		drawings: []string{"places", "levels"},
		more:     []string{"levels_sd", "levels_edagger", "correlations", "joint_changes", "omega"},
	},
	{Path: forecastPath, Name: "The forecast", drawings: []string{"mortality_forecast", "fertility_forecast"}},
	{Path: dataPath, Name: "Data and warnings"},
}

// A Request is a page that is asked for.
type Request struct {
	Question
	path  string
	query url.Values
}

// FigurePath starts the paths of the figures' own pages and files.
const FigurePath = "/figure/"

// Find returns the page at a path, and reports whether there is one. The root is the first page, or the
// comparison if the query asks for one. A figure's own page counts as part of its question's.
func Find(path string, query url.Values) (Request, bool) {
	switch {
	case path == "/" && query.Get("versus") != "":
		path = comparePath
	case path == "/":
		path = populationPath
	}
	id, isFigure := strings.CutPrefix(path, FigurePath)
	drawing, _ := figures.Find(id)
	for _, q := range questions {
		if isFigure && slices.Contains(slices.Concat(q.drawings, q.more), drawing.Name) {
			q.drawings, q.table = []string{drawing.Name}, ""
			q.more = slices.DeleteFunc(slices.Clone(q.more), func(name string) bool { return name == drawing.Name })
			return Request{q, path, query}, true
		} else if q.Path == path {
			return Request{q, path, query}, true
		}
	}
	return Request{}, false
}

// Compares reports whether the page shows the chosen comparison.
func (q Question) Compares() bool { return slices.Contains(q.drawings, "versus") }

// Showing says what the page shows of the choice.
func (q Question) Showing() results.Showing {
	return results.Showing{
		SuggestsVersus: q.Compares(), NoVersus: !q.Compares(),
		NoLifeTable: !slices.Contains(q.drawings, "ages_at_death"),
	}
}

// A link leads to another page, with the choice kept.
type link struct {
	Text, Address string
	IsCurrent     bool
}

// A served page is what served.html takes.
type served struct {
	Question        Question
	Questions, More []link
	Form            *form
	Remarks         []string
	Origin          origin
	Chosen          string
	Figures         []*figure
	Omitted         []figures.Drawing
	// TableAfter holds the page's table under the ID of the figure above it, or under "" if that was not drawn.
	TableAfter map[string]*Table
	Latest     latest
	Problems   ownProblems
	Data       *data
}

// Serve returns a page.
func Serve(ctx context.Context, r *results.Results, request Request) ([]byte, error) {
	var drawings []figures.Drawing
	for _, name := range request.drawings {
		d, _ := figures.Find(name)
		drawings = append(drawings, d)
	}
	drawn, omitted, err := draw(ctx, r, drawings, true, nil)
	if err != nil {
		return nil, err
	}
	return render(r, "served.html", func() any {
		p := &served{
			Question: request.Question, Remarks: r.Remarks, Origin: originOf(r), Chosen: chosenNames(r),
			Figures: drawn, Omitted: omitted,
		}
		p.addLinks(request)
		if request.Path == dataPath {
			p.Data = dataOf(r, mostListed)
			return p
		}
		if r.All == nil && request.Path != forecastPath && r.Table(outputs.ForecastRates).Len() > 0 {
			p.Remarks = append(p.Remarks, `This folder has no life tables. Its results are on the page "The forecast".`)
		}
		if r.Versus != nil && r.Versus.Caveat != "" {
			p.Remarks = append(p.Remarks, r.Versus.Caveat)
		}
		p.Form = formOf(r, request)
		p.fill(r, request)
		return p
	})
}

func (p *served) addLinks(request Request) {
	to := func(path string) string { return address{path: path, query: request.query}.without(sortKey).String() }
	for _, q := range questions {
		p.Questions = append(p.Questions, link{q.Name, to(q.Path), q.Path == request.Path})
	}
	for _, name := range request.more {
		d, _ := figures.Find(name)
		p.More = append(p.More, link{Text: d.Subject, Address: to(FigurePath + name)})
	}
}

// fill gives the page its table, its explanations and its warnings.
func (p *served) fill(r *results.Results, request Request) {
	explained, queries := explainer{}, []results.Query(nil)
	for i, f := range p.Figures {
		f.Terms, queries = explained.explain(f.terms), append(queries, f.Queries...)
		f.Address = &address{FigurePath + f.ID, request.query, Stamp(r.Manifest)}
		if i == 0 && request.path == populationPath {
			p.Latest = latestOf(r)
			p.Latest.Terms = explained.explain(p.Latest.measures)
		}
	}
	shown := seriesIn(queries)
	if t := TableOf(r, request.table, request.query.Get(sortKey)); t != nil {
		t.Terms, t.Address = explained.explain(t.terms), &address{path: TablePath + t.Name, query: request.query}
		t.linkHeadings(address{path: request.path, query: request.query})
		after := ""
		if slices.ContainsFunc(p.Figures, func(f *figure) bool { return f.ID == request.tableAfter }) {
			after = request.tableAfter
		}
		p.TableAfter = map[string]*Table{after: t}
		shown = append(shown, t.shown...)
	} else if request.table != "" {
		p.Omitted = append(p.Omitted, omittedTables[request.table])
	}
	if request.Path == forecastPath {
		for _, s := range r.Chosen { // whose problems say why one has no forecast
			shown = append(shown, showing{Series: s})
		}
	}
	p.Problems = problemsOf(r, shown, request.Path == forecastPath)
}
