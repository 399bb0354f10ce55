package pages

import (
	"slices"
	"strconv"

	"lifespan/ingest/parsed"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// A field is one control of the form. With Options it is a list to pick from, with a Size a box that suggests
// populations as you type, and else a box for a year.
type field struct {
	Name, Label, Value string
	Blank              string // what no choice is called, if that is allowed
	Options            []results.Option
	Size               int
	// Hidden keeps a choice that only another page uses.
	Hidden bool
}

// A form shows the choice as it was settled. The fields in More are a click away.
type form struct {
	Action      string
	Main, More  []field
	UsesMore    bool
	Suggestions []results.Option
}

// mostPicked is the most populations that a list is still good for.
const mostPicked = 400

// goesByYear reports whether a drawing is of the year in the field year.
func goesByYear(drawing string) bool {
	return slices.Contains([]string{"ages_at_death", "versus", "places", "omega"}, drawing)
}

func yearField(name, label, blank string, year int) field {
	f := field{Name: name, Label: label, Blank: blank}
	if year != 0 {
		f.Value = strconv.Itoa(year)
	}
	return f
}

func formOf(r *results.Results, request Request) *form {
	f := &form{Action: request.path, UsesMore: r.From != 0 || r.To != 0}
	populations := populationOptions(r)
	population := func(name, label, value, blank string) field {
		one := field{Name: name, Label: label, Value: value, Blank: blank, Options: populations}
		if len(populations) > mostPicked {
			byLength := func(a, b results.Option) int { return len(a.Value) - len(b.Value) }
			longest := slices.MaxFunc(populations, byLength)
			f.Suggestions, one.Options, one.Size = populations, nil, len(longest.Value)+4
		}
		return one
	}
	codes := shownCodes(r)
	f.Main = []field{population("population", "Population", codes[0], "")}
	others := &f.Main
	if request.Compares() {
		others = &f.More
		f.Main = append(f.Main, population("versus", "Compared with", versusCode(r), "(pick one for me)"))
	}
	for _, code := range codes[1:] {
		*others = append(*others, population("population", "And", code, "(none)"))
	}
	if len(codes) > 1 {
		others = &f.More // which leaves the first screen of a phone to the figure
	}
	if len(codes) < results.MaxChosen {
		*others = append(*others, population("population", "And", "", "(none)"))
	}
	sex := ""
	if r.Sexes != nil {
		sex = r.Sexes[0]
	}
	year := yearField("year", "Year", "recent", r.Wish.Year)
	year.Hidden = !slices.ContainsFunc(request.drawings, goesByYear)
	measure := field{Name: "measure", Label: "Measure", Value: r.Measure, Options: r.MeasureOptions()}
	measure.Hidden = request.Path == forecastPath
	f.Main = append(f.Main, field{Name: "sex", Label: "Sex", Value: sex, Options: r.SexOptions()}, measure, year)
	f.More = append(f.More,
		field{Name: "source", Label: "Source", Value: r.Source, Options: r.SourceOptions()},
		yearField("from", "From", "first", r.From), yearField("to", "To", "last", r.To))
	f.addComparison(r, request)
	// A folder of births alone has no sexes or sources of life tables to choose among.
	isEmpty := func(one field) bool { return one.Blank == "" && one.Size == 0 && one.Options == nil && !one.Hidden }
	f.Main, f.More = slices.DeleteFunc(f.Main, isEmpty), slices.DeleteFunc(f.More, isEmpty)
	return f
}

// addComparison adds the other fields of a comparison, or keeps their values for the page that has one.
func (f *form) addComparison(r *results.Results, request Request) {
	if !request.Compares() {
		for _, name := range []string{"versus", "versus_sex", "versus_year", "by"} {
			f.More = append(f.More, field{Name: name, Value: request.query.Get(name), Hidden: true})
		}
		return
	}
	if options := r.ByOptions(); len(options) > 1 {
		f.Main = append(f.Main, field{Name: "by", Label: "Split by", Value: r.Wish.By, Options: options})
	}
	sex, year := "", 0
	if v := r.Versus; v != nil {
		if v.Other.Text("sex") != v.Own.Text("sex") {
			sex = v.Other.Text("sex")
		}
		if r.Wish.VersusYear != 0 && results.Year(v.Other) != results.Year(v.Own) {
			year = int(results.Year(v.Other))
			i := slices.IndexFunc(f.Main, func(one field) bool { return one.Name == "year" })
			f.Main[i].Value = strconv.Itoa(int(results.Year(v.Own)))
		}
	}
	f.UsesMore = f.UsesMore || sex != "" || year != 0
	f.More = append(f.More,
		field{Name: "versus_sex", Label: "The other's sex", Value: sex, Blank: "the same", Options: r.SexOptions()},
		yearField("versus_year", "The other's year", "the same", year))
}

// populationOptions lists the chosen source's populations by name, with any shown one of another source.
func populationOptions(r *results.Results) []results.Option {
	options := r.PopulationOptions(r.Source)
	shown := slices.Clone(r.Chosen)
	if r.Versus != nil {
		shown = append(shown, results.SeriesOf(r.Versus.Other))
	}
	for _, s := range shown {
		if !slices.ContainsFunc(options, func(o results.Option) bool { return o.Value == s.Population }) {
			options = append(options, results.Option{Value: s.Population, Label: r.Name(s)})
		}
	}
	if parsed.ProducerOf(r.Source).Synthetic { // whose long names all start alike
		for i := range options {
			options[i].Label = options[i].Value
		}
	}
	slices.SortStableFunc(options, func(a, b results.Option) int { return words.Alphabetically(a.Label, b.Label) })
	return options
}

// shownCodes returns the populations that the form starts with, of which there is at least one. Those that were only
// picked to fill the page are left out, so that they go once the user chooses.
func shownCodes(r *results.Results) []string {
	switch {
	case r.Wish.Populations != nil && r.Named != nil:
		return slices.Clone(r.Named)
	case r.Chosen != nil:
		return []string{r.Chosen[0].Population}
	}
	return []string{""}
}

func versusCode(r *results.Results) string {
	if r.Versus == nil {
		return ""
	}
	return r.Versus.Other.Text("population")
}
