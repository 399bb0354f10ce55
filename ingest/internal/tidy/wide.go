package tidy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Described reads a file as the user describes it.
func Described(r *sheet.Reader, d layout.Description, naming format.Naming) (format.Info, error) {
	renameCounts(r)
	if d.Quantities == nil {
		PopulationColumn(r)
	}
	t := reshape.Table{Description: d, Info: format.Info{Source: parsed.CSV, Description: "table described as " + d.Path}}
	return t.Bind(r, naming)
}

// recognizeReshaped describes a table with the years or the ages across, or with a column that says
// what each row's value is.
func recognizeReshaped(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	if r.HasAny("mx", "qx", "lx", "deaths", "births", "exposure") {
		return format.Info{}, false, nil
	}
	t := reshape.Table{Info: format.Info{Source: parsed.CSV, Description: "own wide table"}}
	for _, name := range []string{"indicator", "variable", "measure"} {
		if i := r.Column(name); i >= 0 && slices.ContainsFunc(r.Sample(i), func(label string) bool { _, ok := reshape.UsualQuantity(label); return ok }) {
			t.Indicator = reshape.At(i)
		}
	}
	years, ages := r.Across()
	switch {
	case r.Has("age") && !r.Has("year") && years > 0:
		t.Year = layout.Key{From: layout.Heading}
	case !r.Has("age") && ages >= 5:
		t.Age = layout.Key{From: layout.Heading}
	case r.Has("age", "value") && t.Indicator.IsSet():
		t.Info.Description = "own table with an indicator"
	default:
		return format.Info{}, false, nil
	}
	about := []string{naming.Sheet, r.Title, reshape.FileName(r, naming)}
	if !t.Indicator.IsSet() && !nameQuantity(&t, r, about) {
		return format.Info{}, false, nil
	}
	if sex := only(sexWords, about); sex != "" && !r.Has("sex") && naming.Sex == "" {
		t.Sex = layout.Key{Value: sex}
	}
	info, err := t.Bind(r, naming)
	return info, true, err
}

// word matches any of some words, even where digits or underscores stand beside it.
func word(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[^a-z])(` + words + `)($|[^a-z])`)
}

var (
	sexWords      = map[string]*regexp.Regexp{parsed.Female: word("females?|women"), parsed.Male: word("males?|men"), parsed.Total: word("both.sexes")}
	quantityWords = map[parsed.Column]*regexp.Regexp{
		parsed.Mx:       regexp.MustCompile(`mx|` + word("n?mx|(death|mortality).rates?|rates?").String()),
		parsed.Qx:       regexp.MustCompile(`qx|` + word("n?qx|probabilit(y|ies) of (dying|death)").String()),
		parsed.Lx:       regexp.MustCompile(`(^|[^A-Za-z])lx($|[^a-z])|` + word("survivors").String()),
		parsed.Deaths:   word("deaths"),
		parsed.Exposure: word("exposures?|population|pop|person.years"),
	}
	otherWords = word("fertility|births?|asfr|migration|expectancy|ex|e0|employment|incidence|prevalence")
	perPeople  = regexp.MustCompile(`(?i)per (10+(?:[., ]000)*)\b`)
)

// only returns the one key whose words are in the first of some texts that has any. If that text has
// those of several keys, or none has any, it returns the zero value.
func only[K comparable](words map[K]*regexp.Regexp, texts []string) (key K) {
	for _, text := range texts {
		if found := keysIn(words, text); len(found) == 1 {
			return found[0]
		} else if found != nil {
			break
		}
	}
	return key
}

func keysIn[K comparable](words map[K]*regexp.Regexp, text string) (found []K) {
	for key, pattern := range words {
		if pattern.MatchString(text) {
			found = append(found, key)
		}
	}
	return found
}

// nameQuantity says what the numbers of a wide table are, from its sheet's name, its title or its
// file's name. Where none says, numbers that are all small are taken as rates, with a warning.
func nameQuantity(t *reshape.Table, r *sheet.Reader, about []string) bool {
	if slices.ContainsFunc(about, otherWords.MatchString) {
		return false
	}
	if per := perPeople.FindStringSubmatch(r.Title); per != nil {
		_, _ = fmt.Sscan(strings.NewReplacer(".", "", ",", "", " ", "").Replace(per[1]), &t.RatePer) // the pattern leaves only digits
	}
	for _, text := range about {
		found := keysIn(quantityWords, text)
		if slices.Contains(found, parsed.Mx) && !slices.Contains(found, parsed.Qx) || t.RatePer > 0 && slices.Contains(found, parsed.Deaths) {
			found = []parsed.Column{parsed.Mx} // as in "deaths per 1,000 population"
		}
		if len(found) == 1 {
			t.Quantities = map[parsed.Column][]string{found[0]: {"*"}}
			return true
		}
	}
	last := r.Sample(len(r.Header) - 1)
	small := func(cell string) bool {
		return strings.HasPrefix(cell, "0.") || strings.HasPrefix(cell, "0,") || strings.Contains(strings.ToLower(cell), "e-")
	}
	if 2*len(slices.DeleteFunc(slices.Clone(last), small)) >= len(last) {
		return false
	}
	quantity := parsed.Mx
	if slices.Contains(last, "1") { // as the open group's is
		quantity = parsed.Qx
	}
	t.Quantities = map[parsed.Column][]string{quantity: {"*"}}
	t.Problems = append(t.Problems, parsed.Problem{Severity: parsed.Warning, Line: r.HeaderLine, Message: fmt.Sprintf(
		"nothing says what the numbers are, so by their size they are taken as %s; put mx or qx in the file's name or title to say so", quantity)})
	return true
}
