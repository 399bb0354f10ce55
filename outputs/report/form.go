package report

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/parsed"
)

// The choice as a served page's address and form have it.

// parseChoice reads an address's query, and says what it had to leave out.
func parseChoice(query url.Values) (c Choice, remarks []string) {
	text := func(name string) string { return strings.TrimSpace(query.Get(name)) }
	number := func(name string) int {
		n, err := strconv.Atoi(text(name))
		if text(name) != "" && (err != nil || n < 1 || n > 9999) {
			remarks = append(remarks, fmt.Sprintf("%q is not a year, so it was left out.", shorten(text(name), 60)))
			return 0
		}
		return n
	}
	c = Choice{
		Source: text("source"), Sex: text("sex"), Measure: text("measure"), From: number("from"), To: number("to"),
		Versus: text("versus"), VersusSex: text("versus_sex"), VersusYear: number("versus_year"),
	}
	for _, name := range query["population"] {
		if strings.TrimSpace(name) != "" && len(c.Populations) <= maxChosen {
			c.Populations = append(c.Populations, name)
		}
	}
	return c, remarks
}

// A field is one control of the form: a list to pick from or, if Typed, a box that suggests as you type.
type field struct {
	Name, Label, Value string
	Blank              string // what no choice is called, if that is allowed
	Options            []option
	Typed              bool
}

// A form shows the choice as it was settled.
type form struct {
	Populations, Fields, Versus []field
	From, To, VersusYear        int
	// List has the suggestions of the typed fields.
	List    []option
	Remarks []string
	query   url.Values
	run     string
}

// maxPicked is the most populations that a list is still good for.
const maxPicked = 400

func (r *results) form(query url.Values) *form {
	f := &form{From: r.From, To: r.To, VersusYear: r.VersusYear, Remarks: r.remarks, query: query, run: stamp(r.Manifest)}
	options := r.populationOptions(false)
	for _, s := range r.chosen { // which may be another source's
		if !slices.ContainsFunc(options, func(o option) bool { return o.Value == s.population }) {
			options = append(options, option{s.population, r.name(s)})
		}
	}
	for i, o := range options {
		if parsed.ProducerOf(r.source).Synthetic { // whose long names all start alike
			options[i].Label = o.Value
		}
	}
	slices.SortStableFunc(options, func(a, b option) int { return strings.Compare(strings.ToLower(a.Label), strings.ToLower(b.Label)) })
	typed := len(options) > maxPicked
	if typed {
		f.List = options
	}
	var codes []string
	for _, s := range r.chosen {
		codes = append(codes, s.population)
	}
	codes = append(slices.Compact(codes), "")
	for i, code := range codes[:min(len(codes), maxChosen)] {
		f.Populations = append(f.Populations, field{"population", fmt.Sprint("Population ", i+1), code, "(none)", options, typed})
	}
	sex := ""
	if r.sexes != nil {
		sex = r.sexes[0]
	}
	f.Fields = []field{
		{Name: "source", Label: "Source", Value: r.source, Options: r.sourceOptions()},
		{Name: "sex", Label: "Sex", Value: sex, Options: r.sexOptions()},
		{Name: "measure", Label: "Measure", Value: r.Measure, Options: r.measureOptions()},
	}
	f.Versus = []field{
		{"versus", "Population to compare with", r.Versus, "(none)", options, typed},
		{"versus_sex", "Sex to compare with", r.VersusSex, "same sex", r.sexOptions(), false},
	}
	return f
}

// Link returns the address of a figure in a format. That of its points holds only for the same run.
func (f *form) Link(id, format string) string {
	query := maps.Clone(f.query)
	if format == "json" {
		query.Set("run", f.run)
	}
	return (&url.URL{Path: "/figure/" + id + "." + format, RawQuery: query.Encode()}).String()
}
