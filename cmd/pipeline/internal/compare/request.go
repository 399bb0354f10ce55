// Package compare decomposes the difference between any two life tables of the input.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lifespan/cmd/pipeline/internal/study"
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

// Arriaga is the method that gives the direct and indirect parts of ex.
const Arriaga = "arriaga"

// A Key names one life table.
type Key = study.Key

// A Wish is a key as the user wrote it. Names may have colons in them, so it can stand for several keys.
type Wish []Key

func (w Wish) String() string { return w[0].String() }

// Populations returns the codes that the wish may be about.
func (w Wish) Populations() (codes []string) {
	for _, k := range w {
		codes = append(codes, k.Population)
	}
	return codes
}

// parseKey reads [source:]population[:subgroup]:sex:year in every way that it can be read, the plainest first.
func parseKey(text string) (w Wish, err error) {
	parts := strings.Split(text, ":")
	var k Key
	n, isSex := len(parts)-2, false
	if n >= 1 {
		k.Sex, isSex = ingest.ParseSex(strings.TrimSpace(parts[n]))
		k.Year, err = strconv.Atoi(strings.TrimSpace(parts[n+1]))
	}
	if !isSex || err != nil || strings.TrimSpace(parts[0]) == "" {
		return nil, fmt.Errorf("expected a key of the form [source:]population[:subgroup]:sex:year, "+
			"such as USA:male:1997, found %q", text)
	}
	name := func(parts []string) string { return strings.TrimSpace(strings.Join(parts, ":")) }
	addReadings := func(source string, parts []string) {
		for cut := 1; cut <= len(parts); cut++ {
			k.Source, k.Population, k.Subgroup = source, name(parts[:cut]), cmp.Or(name(parts[cut:]), parsed.All)
			w = append(w, k)
		}
	}
	source := strings.ToLower(name(parts[:1]))
	if n > 1 && slices.ContainsFunc(parsed.Producers(), func(p parsed.Producer) bool { return p.Source == source }) {
		addReadings(source, parts[1:n])
	}
	addReadings("", parts[:n])
	return w, nil
}

// A Request is one comparison to make.
type Request struct {
	Name     string
	From, To Wish
	By       string
	Method   string
	Measures []measures.Measure
	Ages     *configs.Ages
	// Groups are the ages that contributions are added up from; nil keeps every age.
	Groups []int
}

// NewRequest checks a comparison. What it leaves open is by age, the settings' method and the core measures.
func NewRequest(c configs.Comparison, s *configs.Settings) (r Request, err error) {
	r = Request{
		Name: c.Name, By: cmp.Or(c.By, ByAge), Method: cmp.Or(c.Method, s.Decomposition.Method), Groups: c.Groups,
	}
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
	if !slices.IsSorted(r.Groups) || len(slices.Compact(slices.Clone(r.Groups))) < len(r.Groups) {
		return r, fmt.Errorf("groups: expected rising ages such as 0,1,15,40,65, found %v", r.Groups)
	}
	if r.Method == Arriaga && c.Measures == nil {
		c.Measures = []string{measures.Ex.String()}
	}
	r.Measures, err = parseMeasures(c.Measures)
	if err != nil {
		return r, err
	}
	return r, r.settleMethod(c.Method != "")
}

// settleMethod checks that the method suits the measures and the kind of split. Where only stepwise will do, it
// takes that. chosen says that the user named the method.
func (r *Request) settleMethod(chosen bool) error {
	rough := slices.IndexFunc(r.Measures, func(m measures.Measure) bool { return !m.Smooth() })
	switch {
	case r.Method == Arriaga && (r.By != ByAge || !slices.Equal(r.Measures, []measures.Measure{measures.Ex})):
		return errors.New("the method arriaga splits only ex, and only by age")
	case r.Method == Arriaga:
		return nil
	case rough >= 0 && r.By == BySubgroup:
		return fmt.Errorf("%s cannot be decomposed by subgroup, as it has no gradient", r.Measures[rough])
	case rough >= 0 && !chosen:
		r.Method = decompose.Stepwise
	}
	_, err := decompose.New(decompose.Options{Method: r.Method, Measures: r.Measures})
	if r.By == BySubgroup {
		r.Method = decompose.Stepwise
	}
	return err
}

// parseMeasures returns the named measures, each once. No names mean the core measures, and "all" means every
// measure that has a gradient.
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
	return slices.ContainsFunc(slices.Concat(r.From, r.To), func(k Key) bool {
		return strings.EqualFold(population, k.Population)
	})
}
