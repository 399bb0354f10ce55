package tidy

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// describeWide describes a table with the years, the ages or the sexes across, or with a column that says
// what each row's value is. It reports false for any other.
func describeWide(t *reshape.Table, r *sheet.Reader, naming format.Naming) (bool, error) {
	for _, name := range []string{"indicator", "variable", "measure"} {
		if i := r.Column(name); slices.ContainsFunc(r.Sample(i), func(label string) bool { _, ok := reshape.UsualQuantity(label); return ok }) {
			setColumn(&t.Indicator, r, i)
		}
	}
	t.Info.Description = "own wide table"
	years, ages := r.Across()
	hasAge := r.Has("age") || t.Age.IsSet()
	switch {
	case slices.ContainsFunc(slices.Collect(maps.Values(t.Keys())), func(k *layout.Key) bool { return k.From == layout.Heading }):
	case hasAge && !r.Has("year") && !t.Year.IsSet() && years > 0:
		t.Year.From = layout.Heading
	case !hasAge && ages >= 5:
		t.Age.From = layout.Heading
	case hasAge && r.Has("value") && t.Indicator.IsSet():
		t.Info.Description = "own table with an indicator"
	case hasAge && r.Has("female", "male") && !r.Has("sex") && !t.Sex.IsSet():
		t.Sex.From = layout.Heading
	default:
		return false, nil
	}
	// What the file says about itself comes before its name, and the user's word before the name too.
	about := []string{r.Title, naming.Sheet, reshape.FileName(r, naming)}
	if !t.Indicator.IsSet() && !nameQuantity(t, r, about) {
		if r.Has("year", "female", "male", "total") {
			return true, r.HeaderError("without its title the file does not say whether it holds deaths, exposures or rates; name it like SWE.Deaths_1x1.txt")
		}
		return false, nil
	}
	if naming.Sex != "" {
		about = about[:2]
	}
	if !r.Has("sex") && !t.Sex.IsSet() {
		t.Sex.Value = only(sexWords, about)
	}
	return true, nil
}

// word matches any of some words, even where digits or underscores stand beside it.
func word(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[^a-z])(` + words + `)($|[^a-z])`)
}

var (
	sexWords = map[string]*regexp.Regexp{parsed.Female: word("females?|women"), parsed.Male: word("males?|men"), parsed.Total: word("both.sexes")}
	// A symbol says more than a word: "mortality rates (qx)" are probabilities.
	quantitySymbols = map[parsed.Column]*regexp.Regexp{
		parsed.Mx: regexp.MustCompile(`mx|` + word(`n?mx|m\(x\)`).String()),
		parsed.Qx: regexp.MustCompile(`qx|` + word(`n?qx|q\(x\)`).String()),
		parsed.Lx: regexp.MustCompile(`(^|[^A-Za-z])l(x|\(x\))($|[^a-z])`),
	}
	quantityWords = map[parsed.Column]*regexp.Regexp{
		parsed.Mx:       word("rates?"),
		parsed.Qx:       word("probabilit(y|ies) of (dying|death)|death probabilit(y|ies)"),
		parsed.Lx:       word("survivors"),
		parsed.Deaths:   word("deaths"),
		parsed.Exposure: word("exposures?|population|pop|person.years"),
	}
	otherWords = word("fertility|births?|asfr|migration|expectancy|ex|e0|employment|incidence|prevalence")
	perPeople  = regexp.MustCompile(`(?i)per (10*(?:[., ]000)+|10+)\b`)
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

// nameQuantity says what the numbers of a wide table are, from its title, its sheet's name or its
// file's name. Where none says, numbers that are all small are taken as rates, with a warning.
func nameQuantity(t *reshape.Table, r *sheet.Reader, about []string) bool {
	if per := perPeople.FindStringSubmatch(r.Title); per != nil && t.RatePer == 0 {
		_, _ = fmt.Sscan(strings.NewReplacer(".", "", ",", "", " ", "").Replace(per[1]), &t.RatePer) // the pattern leaves only digits
	}
	for _, text := range about {
		if otherWords.MatchString(text) {
			return false
		}
		found := keysIn(quantitySymbols, text)
		if found == nil {
			found = keysIn(quantityWords, text)
		}
		if slices.Contains(found, parsed.Mx) && !slices.Contains(found, parsed.Qx) || t.RatePer > 0 && slices.Contains(found, parsed.Deaths) {
			found = []parsed.Column{parsed.Mx} // as in "deaths per 1,000 population"
		}
		if len(found) == 1 {
			t.Quantities = map[parsed.Column][]string{found[0]: {"*"}}
			return true
		} else if found != nil {
			break // a name cannot settle what the title leaves open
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
