// Package words says what a heading, a title or a label is about, by its words. The vocabulary is
// in words.csv: a meaning, the languages, and the phrases, in lower case and without accents.
package words

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Meaning is what a phrase stands for, as the first column of words.csv has it.
type Meaning string

// The meanings that other packages ask for.
const (
	Age   Meaning = "age"
	Year  Meaning = "year"
	Sex   Meaning = "sex"
	Place Meaning = "place"
	Value Meaning = "value"
)

//go:embed words.csv
var table string

// A vocabulary holds the meanings of each phrase, and a replacer that puts spaces round the words of
// scripts that have none.
type vocabulary struct {
	meanings map[string][]Meaning
	spacer   *strings.Replacer
}

// known returns the vocabulary, which it reads from words.csv at the first call.
var known = sync.OnceValue(func() (v vocabulary) {
	v.meanings = map[string][]Meaning{}
	var unspaced []string
	for _, line := range strings.Split(strings.TrimSpace(table), "\n")[1:] {
		fields := strings.Split(strings.TrimSpace(line), ",")
		for phrase := range strings.SplitSeq(fields[2], "|") {
			v.meanings[plain(phrase)] = append(v.meanings[plain(phrase)], Meaning(fields[0]))
			if unicode.In([]rune(phrase)[0], unicode.Han, unicode.Hangul) {
				unspaced = append(unspaced, phrase)
			}
		}
	}
	// A replacer tries its phrases in order, and a long phrase must win over a short one within it.
	slices.SortStableFunc(unspaced, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, phrase := range unspaced {
		pairs = append(pairs, phrase, " "+phrase+" ")
	}
	v.spacer = strings.NewReplacer(pairs...)
	return v
})

// plain returns a word in lower case and without accents.
func plain(word string) string {
	return strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFD.String(word))
}

// A term is a phrase of the vocabulary, or else one word, number or sign, which has no meanings.
type term struct {
	written  string
	meanings []Meaning
}

func (t term) is(m Meaning) bool { return slices.Contains(t.meanings, m) }

var (
	token     = regexp.MustCompile(`[\pL\pM]+|\d+|[-+<%‰~]`)
	camelCase = regexp.MustCompile(`(\p{Ll}{2})(\p{Lu})`)
)

const (
	// longestPhrase is the number of words in the vocabulary's longest phrase.
	longestPhrase = 4
	// maxTokens is the number of words, numbers and signs that are read of a text.
	maxTokens = 100
)

// terms cuts a text into the longest phrases that the vocabulary has.
func terms(text string) (found []term) {
	v := known()
	spaced := camelCase.ReplaceAllString(v.spacer.Replace(norm.NFKC.String(text)), "$1 $2")
	tokens := token.FindAllString(spaced, maxTokens)
	for len(tokens) > 0 {
		n := min(longestPhrase, len(tokens))
		key := func() string { return plain(strings.ReplaceAll(strings.Join(tokens[:n], " "), " - ", " ")) }
		for n > 1 && v.meanings[key()] == nil {
			n--
		}
		found = append(found, term{strings.Join(tokens[:n], " "), v.meanings[key()]})
		tokens = tokens[n:]
	}
	return found
}

// SexOf returns female, male or total if a label is one of the words for them, and else "".
func SexOf(label string) string {
	if all := terms(label); len(all) == 1 {
		return all[0].sex()
	}
	return ""
}

func (t term) sex() string {
	switch {
	case t.is("female"):
		return "female"
	case t.is("male"):
		return "male"
	case t.is("both sexes"), t.is("total"):
		return "total"
	}
	return ""
}

// ageSigns holds how the words of an age label are written in English.
var ageSigns = []struct {
	meaning Meaning
	sign    string
}{
	{"age unit", " "}, {"age to", "-"}, {"age under", "<"}, {"age and over", "+"}, {"age unknown", "unknown"},
	{"total", "total"},
}

// unusualSign matches a sign that terms would drop, although it may change what an age label means.
var unusualSign = regexp.MustCompile(`[^\pL\pM\d\s+<~-]`)

// AgeInEnglish writes a label such as "85 Jahre und mehr" as "85 +". It reports false unless it knows every word.
func AgeInEnglish(label string) (english string, ok bool) {
next:
	for _, t := range terms(label) {
		for _, s := range ageSigns {
			if t.is(s.meaning) {
				english += " " + s.sign
				continue next
			}
		}
		if strings.ContainsFunc(t.written, unicode.IsLetter) {
			return "", false
		}
		english += " " + strings.ReplaceAll(t.written, "~", "-")
	}
	return strings.TrimSpace(english), !unusualSign.MatchString(label)
}
