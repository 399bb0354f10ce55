package words

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Phrase is what a heading or a title says.
type Phrase struct {
	// Quantity is the standard name of the one quantity that it names, such as qx, or "". Besides those
	// that are read it may be Tx or px, or "several". BySymbol says that the symbol itself stands there.
	Quantity string
	BySymbol bool
	// Key is Age, Year, Sex, Place or Value if it names that and no quantity.
	Key Meaning
	// Sex is the one sex that it names. Total says that it has a word such as "all", which may be for both sexes.
	Sex   string
	Total bool
	// Years is the one year or span of years in it.
	Years string
	// Per is the number of people that it says its numbers are for, or 0. Thousands says that they are in thousands.
	Per       float64
	Thousands bool
	// Other is a word which shows that it is not about the mortality of a year, such as "fertility" or "upper".
	Other string
	// Cause is a cause of death that it names. Mortal says that it has a word for death, survival or a life table.
	Cause  string
	Mortal bool
	// Cohort says that it is of a birth cohort, and Edition that any year in it is likely that of its publication.
	Cohort, Edition bool
	// Rest holds the words that the vocabulary lacks.
	Rest []string
}

// IsClear reports whether every word is understood. "Deaths from cancer" is not clear, and so is not taken for all
// deaths.
func (p Phrase) IsClear() bool {
	return p.Rest == nil && p.Other == "" && p.Cause == "" && p.Quantity != "several"
}

var (
	// withAge matches q(x), q(x,n) and q_x, which are all qx.
	withAge = regexp.MustCompile(`\b(n?[A-Za-z]) ?(?:\( ?x[^)]*\)|_x\b)`)
	// symbol matches a symbol such as nqx in its first group, and a bare letter such as q in its second.
	symbol = regexp.MustCompile(`^[nN]?([qQmMlLdDeETpPaN])[xX]$|^([qlLdDeEPNT])$`)
	// yearsOrNumber takes a span of years whole, and a long number too, so that no part of it passes for a year.
	yearsOrNumber = regexp.MustCompile(`\d{4}(?: ?[-–/] ?| to )(?:\d{4}|\d\d\b)|\d+`)
	years         = regexp.MustCompile(`^(1[789]|2[01])\d\d(\D|$)`)
	per           = regexp.MustCompile(`(?i)(?:\b(?:per|pour|por|je|par)|[x×*]) ?(10*(?:[., ]000)+|10{2,})\b`)
)

// symbols holds the quantity of each letter. Capitals that mean nothing else stand for their small letters.
var symbols = map[string]string{
	"q": "qx", "Q": "qx", "m": "mx", "M": "mx", "l": "lx", "L": "Lx", "d": "deaths", "D": "deaths",
	"e": "ex", "E": "exposure", "N": "exposure", "P": "exposure", "T": "Tx", "p": "px", "a": "ax",
}

var sexLetters = map[string]string{"m": "male", "f": "female", "w": "female"}

// Read says what a text is about.
func Read(text string) (p Phrase) {
	p.readNumbers(text)
	c := p.readTerms(text)
	p.Thousands, p.Cohort, p.Edition = c.has("thousands"), c.has("cohort"), c.has("edition")
	p.Mortal = c.bySymbol != nil || c.has("mortality") || c.has("deaths") || c.has("survivors")
	p.chooseQuantity(c)
	p.chooseSex(c)
	if p.Quantity == "" {
		p.Key = c.key()
	}
	return p
}

// clues holds what the terms of a text suggest, where that can only be judged once all are read.
type clues struct {
	meanings []Meaning
	// bySymbol holds the quantities of symbols such as qx, and byLetter those of bare letters such as q.
	bySymbol, byLetter []string
	// sexes holds the sexes that words name, and sexesByLetter the initials that may stand for one.
	sexes, sexesByLetter []string
}

func (c clues) has(m Meaning) bool { return slices.Contains(c.meanings, m) }

// readTerms sets the fields that one term settles, and returns the clues to the others.
func (p *Phrase) readTerms(text string) (c clues) {
	for _, t := range terms(withAge.ReplaceAllString(text, " ${1}x ")) {
		letter := symbol.FindStringSubmatch(t.written)
		c.meanings = append(c.meanings, t.meanings...)
		switch sex := t.sex(); {
		case letter != nil && letter[1] != "":
			c.bySymbol = append(c.bySymbol, symbols[letter[1]])
		case letter != nil:
			c.byLetter = append(c.byLetter, symbols[letter[2]])
		case sexLetters[strings.ToLower(t.written)] != "":
			c.sexesByLetter = append(c.sexesByLetter, sexLetters[strings.ToLower(t.written)])
		case t.is("total"):
			p.Total = true
		case sex != "":
			c.sexes = append(c.sexes, sex)
		case t.is("other"):
			p.Other = t.written
		case t.is("cause"):
			p.Cause = t.written
		case t.written == "%" || t.is("per 100"):
			p.Per = 100
		case t.written == "‰" || t.is("per 1000"):
			p.Per = 1000
		case !slices.ContainsFunc(t.meanings, isOfHeadings) && strings.ContainsFunc(t.written, unicode.IsLetter):
			p.Rest = append(p.Rest, t.written)
		}
	}
	return c
}

// chooseQuantity goes by a symbol, else by words, else by a bare letter if every word is understood.
func (p *Phrase) chooseQuantity(c clues) {
	p.Quantity, p.BySymbol = theOne(c.bySymbol, "several"), c.bySymbol != nil
	if p.Quantity == "" {
		p.Quantity = p.quantityInWords(c.has)
	}
	if p.Quantity == "" && p.Rest == nil {
		p.Quantity = theOne(c.byLetter, "several")
	}
}

// chooseSex goes by words. An initial counts only beside a quantity, as in qx_m, and is else an unknown word.
func (p *Phrase) chooseSex(c clues) {
	switch {
	case c.sexes != nil:
		p.Sex = theOne(c.sexes, "")
	case p.Quantity != "":
		p.Sex = theOne(c.sexesByLetter, "")
	default:
		p.Rest = append(p.Rest, c.sexesByLetter...)
	}
}

// key returns the key that the words name, or "". The age comes before the year, as in "age in years".
func (c clues) key() Meaning {
	for _, key := range []Meaning{Age, Year, Sex, Place, Value} {
		if c.has(key) {
			return key
		}
	}
	return ""
}

// isOfHeadings is false for the meanings that only an age label has.
func isOfHeadings(m Meaning) bool { return !strings.HasPrefix(string(m), "age ") }

// readNumbers sets Per and Years.
func (p *Phrase) readNumbers(text string) {
	if match := per.FindStringSubmatch(text); match != nil {
		digits := strings.NewReplacer(".", "", ",", "", " ", "").Replace(match[1])
		p.Per, _ = strconv.ParseFloat(digits, 64)
	}
	var found []string
	for _, digits := range yearsOrNumber.FindAllString(text, -1) {
		if years.MatchString(digits) {
			found = append(found, digits)
		}
	}
	p.Years = theOne(found, "")
}

// quantityInWords takes the more particular word first: the "probability of death" is no number of deaths.
func (p *Phrase) quantityInWords(has func(Meaning) bool) string {
	switch {
	case has("expectancy"):
		return "ex"
	case has("years lived") && p.Total:
		return "Tx"
	case has("years lived"):
		return "Lx"
	case has("survivors") && (has("probability") || has("rate")) && !has("deaths"):
		return "px"
	case has("probability"):
		return "qx"
	case has("rate"), has("deaths") && p.Per > 0:
		return "mx"
	case has("deaths") && has("people"):
		return "several"
	case has("deaths"):
		return "deaths"
	case has("survivors"):
		return "lx"
	case has("people"):
		return "exposure"
	}
	return ""
}

// theOne returns the value that all of a list are, "" for an empty list, and else several.
func theOne(list []string, several string) string {
	switch list = slices.Compact(slices.Sorted(slices.Values(list))); len(list) {
	case 0:
		return ""
	case 1:
		return list[0]
	}
	return several
}
