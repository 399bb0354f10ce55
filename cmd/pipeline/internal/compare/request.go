// Package compare decomposes the difference between any two life tables of the input.
package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lifespan/configs"
	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
)

// What a difference can be split by.
const (
	ByAge      = "age"
	ByCause    = "cause"
	BySubgroup = "subgroup"
)

// A Key names one life table. Its source may be empty.
type Key struct {
	parsed.Key
	Year int
}

func (k Key) String() string {
	parts := []string{k.Source, k.Population, k.Subgroup, k.Sex, strconv.Itoa(k.Year)}
	if k.Subgroup == parsed.All {
		parts[2] = ""
	}
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), ":")
}

// parseKey reads [source:]population[:subgroup]:sex:year.
func parseKey(text string) (k Key, err error) {
	parts := strings.Split(text, ":")
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
	}
	source := strings.ToLower(parts[0])
	if len(parts) > 3 && slices.ContainsFunc(parsed.Producers(), func(p parsed.Producer) bool { return p.Source == source }) {
		k.Source, parts = source, parts[1:]
	}
	n := len(parts)
	isSex := false
	if n == 3 || n == 4 {
		k.Population, k.Subgroup = parts[0], parsed.All
		if n == 4 {
			k.Subgroup = parts[1]
		}
		k.Sex, isSex = ingest.ParseSex(parts[n-2])
		k.Year, err = strconv.Atoi(parts[n-1])
	}
	if !isSex || err != nil || k.Population == "" {
		return k, fmt.Errorf("expected a key of the form [source:]population[:subgroup]:sex:year, such as USA:male:1997, found %q", text)
	}
	return k, nil
}

// A Request is one comparison to make.
type Request struct {
	Name     string
	From, To Key
	By       string
	Method   string
	Measures []measures.Measure
	Ages     *configs.Ages
}

// NewRequest checks a comparison. What it leaves open is by age, the settings' method and the core measures.
func NewRequest(c configs.Comparison, s *configs.Settings) (r Request, err error) {
	r = Request{Name: c.Name, By: cmp.Or(c.By, ByAge), Method: cmp.Or(c.Method, s.Decomposition.Method)}
	r.From, err = parseKey(c.From)
	if err != nil {
		return r, err
	}
	r.To, err = parseKey(c.To)
	if err != nil {
		return r, err
	}
	if !slices.Contains([]string{ByAge, ByCause, BySubgroup}, r.By) {
		return r, fmt.Errorf("by: expected age, cause or subgroup, found %q", r.By)
	}
	if c.Ages != "" {
		ages, err := configs.ParseAges(c.Ages)
		if err != nil {
			return r, err
		}
		r.Ages = &ages
	}
	r.Measures, err = parseMeasures(c.Measures)
	if err != nil {
		return r, err
	}
	_, err = decompose.New(decompose.Options{Method: r.Method, Measures: r.Measures})
	if err == nil && r.By == BySubgroup {
		r.Method = decompose.Stepwise
	}
	return r, err
}

func parseMeasures(names []string) (list []measures.Measure, err error) {
	var smooth []string
	for m := range measures.NumMeasures {
		if m.Smooth() {
			smooth = append(smooth, m.String())
		}
	}
	if names == nil {
		names = smooth[:measures.NumCore]
	} else if slices.Equal(names, []string{"all"}) {
		names = smooth
	}
	for _, name := range names {
		m, ok := measures.Parse(strings.ToLower(strings.TrimSpace(name)))
		if !ok {
			return nil, fmt.Errorf("unknown measure %q; did you mean %s?", name, configs.Nearest(name, smooth, 1)[0])
		}
		if !slices.Contains(list, m) {
			list = append(list, m)
		}
	}
	return list, nil
}

// Needs reports whether the request is about a population.
func (r Request) Needs(population string) bool {
	return strings.EqualFold(population, r.From.Population) || strings.EqualFold(population, r.To.Population)
}
