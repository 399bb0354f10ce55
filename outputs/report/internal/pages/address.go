package pages

import (
	"fmt"
	"maps"
	"net/url"
	"strconv"
	"strings"

	"lifespan/outputs"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// The keys of a query that are no part of the choice.
const (
	sortKey = "sort"
	// RunKey holds the Stamp of the run that a page was drawn from.
	RunKey = "run"
)

// Stamp tells one published run from another.
func Stamp(m *outputs.Manifest) string { return fmt.Sprint(m.Created.UnixNano()) }

// ParseChoice reads an address's query, and says what it had to leave out.
func ParseChoice(query url.Values) (c results.Choice, remarks []string) {
	text := func(name string) string { return strings.TrimSpace(query.Get(name)) }
	year := func(name string) int {
		n, err := strconv.Atoi(text(name))
		if text(name) != "" && (err != nil || n < 1 || n > 9999) {
			shown := words.Shorten(text(name), 60)
			remarks = append(remarks, fmt.Sprintf("%q is not a year, so it was left out.", shown))
			return 0
		}
		return n
	}
	c = results.Choice{
		Source: text("source"), Sex: text("sex"), Measure: text("measure"),
		From: year("from"), To: year("to"), Year: year("year"),
		Versus: text("versus"), VersusSex: text("versus_sex"), VersusYear: year("versus_year"), By: text("by"),
	}
	for _, name := range query["population"] {
		if strings.TrimSpace(name) != "" && len(c.Populations) <= results.MaxChosen {
			c.Populations = append(c.Populations, name)
		}
	}
	return c, remarks
}

// An address is that of a page, or of a file without its extension.
type address struct {
	path  string
	query url.Values
	run   string
}

func (a address) String() string {
	return (&url.URL{Path: a.path, RawQuery: a.query.Encode()}).String()
}

func (a address) without(key string) address {
	a.query = maps.Clone(a.query)
	delete(a.query, key)
	return a
}

func (a address) with(key, value string) address {
	query := url.Values{}
	maps.Copy(query, a.query)
	query.Set(key, value)
	a.query = query
	return a
}

// As returns the address of the file in a format.
func (a address) As(format string) string {
	a.path += "." + format
	return a.String()
}

// Points returns the address of a figure's points, which hold only for the same run.
func (a address) Points() string { return a.with(RunKey, a.run).As("json") }
