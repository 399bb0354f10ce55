package tidy

import (
	"cmp"
	"maps"
	"regexp"
	"slices"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/infer"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// describeWide describes a table with the years or the ages across, or with a column that says
// what each row's value is. It reports false for any other.
func describeWide(t *reshape.Table, r *sheet.Reader, naming format.Naming, guess *infer.Guess) (bool, error) {
	namesQuantity := func(label string) bool { _, ok := reshape.UsualQuantity(label); return ok }
	for _, name := range []string{"indicator", "variable", "measure"} {
		if i := r.Column(name); slices.ContainsFunc(r.Sample(i), namesQuantity) {
			setColumn(&t.Indicator, r, i)
		}
	}
	t.Info.Description = "own wide table"
	years, ages := r.Across()
	hasAge := r.Has("age") || t.Age.IsSet()
	isInHeadings := func(k *layout.Key) bool { return k.From == layout.Heading }
	switch {
	case slices.ContainsFunc(slices.Collect(maps.Values(t.Keys())), isInHeadings): // The description says so.
	case hasAge && !r.Has("year") && !t.Year.IsSet() && years > 0 && !hasKeysAbove(r):
		t.Year.From = layout.Heading
	case !hasAge && ages >= sheet.MinAgesAcross:
		t.Age.From = layout.Heading
	case hasAge && r.Has("value") && t.Indicator.IsSet():
		t.Info.Description = "own table with an indicator"
	default:
		return false, nil
	}
	if t.Indicator.IsSet() || nameQuantity(t, r, naming) {
		return true, nil
	}
	t.Info.Guessed = true
	return true, guess.Wide()
}

// hasKeysAbove reports whether the line above the header names several sexes or several quantities, each for some
// of the columns. One of each is a title that was cut at its commas, such as "Death rates, women".
func hasKeysAbove(r *sheet.Reader) bool {
	const longestLabel = 30 // A longer text is a title.
	var sexes, quantities []string
	for _, cell := range r.Above(r.HeaderLine - 1) {
		p := words.Read(cell)
		if p.Sex != "" && len(cell) <= longestLabel {
			sexes = append(sexes, cell)
		}
		if p.Quantity != "" && len(cell) <= longestLabel {
			quantities = append(quantities, cell)
		}
	}
	return len(slices.Compact(sexes)) > 1 || len(slices.Compact(quantities)) > 1
}

// The patterns below are the few English words that settle what a wide table holds with no look at its numbers.
// Package words knows many more, but what those say is a guess, which package infer checks against the numbers.

// word matches any of some words, even where digits or underscores stand beside it.
func word(choices string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[^a-z])(` + choices + `)($|[^a-z])`)
}

var (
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
	// otherWords show that a table may be about something else than mortality.
	otherWords = word("fertility|births?|asfr|migration|expectancy|ex|e0|employment|incidence|prevalence")
)

// quantitiesIn returns the quantities whose patterns match a text, in no order.
func quantitiesIn(patterns map[parsed.Column]*regexp.Regexp, text string) (found []parsed.Column) {
	for quantity, pattern := range patterns {
		if pattern.MatchString(text) {
			found = append(found, quantity)
		}
	}
	return found
}

// quantitiesNamed returns the quantities that a text names by their symbols, or else in words. per is the number of
// people that the table's numbers are said to be for, or 0.
func quantitiesNamed(text string, per float64, naming format.Naming) []parsed.Column {
	if found := quantitiesIn(quantitySymbols, text); found != nil {
		return found
	}
	found := quantitiesIn(quantityWords, text)
	calledRates := slices.Contains(found, parsed.Mx) && !slices.Contains(found, parsed.Qx)
	deathsPerPeople := per > 0 && slices.Contains(found, parsed.Deaths) // An example is "deaths per 1,000 population".
	switch {
	case !calledRates && !deathsPerPeople:
		return found
	case naming.Values == parsed.Qx.String(): // Actuaries call q a rate too.
		return []parsed.Column{parsed.Qx}
	}
	return []parsed.Column{parsed.Mx}
}

// nameQuantity says what the numbers of a wide table are, from the usual words in its title, else in its
// sheet's name, else in its file's name. A name may choose among those that the title has, and no other.
// It reports false if they do not settle it.
func nameQuantity(t *reshape.Table, r *sheet.Reader, naming format.Naming) bool {
	per := cmp.Or(t.RatePer, words.Read(r.Title).Per)
	fileName := reshape.FileName(r, naming)
	fileSymbols := quantitiesIn(quantitySymbols, fileName)
	var choices []parsed.Column
	for _, text := range []string{r.Title, naming.Sheet, fileName} {
		if otherWords.MatchString(text) {
			return false
		}
		found := quantitiesNamed(text, per, naming)
		// Any table is of a population, so that word yields to a symbol in the file's name.
		if len(fileSymbols) == 1 && slices.Equal(found, []parsed.Column{parsed.Exposure}) {
			found = fileSymbols
		}
		if len(found) == 1 && (choices == nil || slices.Contains(choices, found[0])) {
			t.Quantities, t.RatePer = map[parsed.Column][]string{found[0]: {"*"}}, per
			return true
		}
		if choices == nil {
			choices = found
		}
	}
	return false
}
