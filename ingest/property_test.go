package ingest_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// These tests write the made-up population in layouts that are drawn at random.

// A group is the ages from one up to another. The open group ends at 0, and the total starts at -1.
type group struct{ from, until int }

var allAges = group{from: -1}

func (g group) holds(age int) bool { return age >= g.from && (age < g.until || g.until == 0) }

// ageSpellings write the first group, a later one and the open one.
var ageSpellings = []func(group) [3]string{
	func(g group) [3]string { return spell(g, "0", "%[1]d-%[2]d", "%[1]d+") },
	func(g group) [3]string { return spell(g, "0-1", "%[1]d-%[3]d", "%[1]d and over") },
	func(g group) [3]string { return spell(g, "[0,1)", "[%[1]d,%[3]d)", "[%[1]d,Inf)") },
	func(g group) [3]string { return spell(g, "Y_LT1", "Y%[1]d-%[2]d", "Y_GE%[1]d") },
	func(g group) [3]string {
		return spell(g, "Under 1 year", "%[1]d to %[2]d years", "%[1]d years or more")
	},
	func(g group) [3]string { return spell(g, "0 and under", "%02[1]d – %02[2]d", ">=%[1]d") },
	func(g group) [3]string { return spell(g, "<1", "%[1]d to under %[3]d", "%[1]d plus") },
	func(g group) [3]string { return spell(g, "0", "%[1]d", "%[1]d+") }, // which has no subtotals
}

func spell(g group, first, later, open string) [3]string {
	return [3]string{first, fmt.Sprintf(later, g.from, g.until-1, g.until), fmt.Sprintf(open, g.from)}
}

// A fact is one row of a long table.
type fact struct {
	part, sex      string
	year           int
	ages           group
	deaths, people int
}

// A plan is one random layout.
type plan struct {
	across    string // what stands side by side: nothing, "year", "age", "sex" or "quantity" in rows
	spelling  int
	ratePer   float64 // 0 for counts
	total     bool
	subtotals []group
	dimension string // the heading of a further column, if any
	parts     []string
	separator rune
	order     uint64 // the seed of the rows' order; 0 leaves them sorted
}

func drawPlan(seed uint64) plan {
	random := rand.New(rand.NewPCG(seed, 21))
	p := plan{
		across:    pickOne(random, "", "", "year", "age", "sex", "quantity"),
		spelling:  random.IntN(len(ageSpellings)),
		ratePer:   pickOne(random, 0, 0, 0, 1, 1000, 1e5),
		total:     random.IntN(2) == 0,
		dimension: pickOne(random, "", "marital status", "tenure"),
		separator: pickOne(random, ',', ';', '\t'),
		order:     pickOne(random, 0, seed+1),
		parts:     pickOne(random, []string{"total"}, []string{"total", "some", "rest"}),
	}
	if p.spelling < len(ageSpellings)-1 {
		p.subtotals = pickOne(random, nil, []group{{0, 5}}, []group{{15, 65}, {65, 0}})
	}
	if p.dimension == "" {
		p.parts = []string{"total"}
	}
	return p
}

func pickOne[T any](random *rand.Rand, options ...T) T { return options[random.IntN(len(options))] }

func (p plan) label(g group) string {
	switch labels := ageSpellings[p.spelling](g); {
	case g == allAges:
		return "Total"
	case g.until == 1:
		return labels[0]
	case g.until == 0:
		return labels[2]
	default:
		return labels[1]
	}
}

func (p plan) facts() (facts []fact) {
	var groups []group
	for i, age := range starts {
		groups = append(groups, group{age, append(slices.Clone(starts), 0)[i+1]})
	}
	groups = append(groups, p.subtotals...)
	if p.total {
		groups = append(groups, allAges)
	}
	for _, part := range p.parts {
		quarters := map[string]int{"total": 4, "some": 1, "rest": 3}[part]
		for _, sex := range twoSexes {
			for _, year := range twoYears {
				for _, g := range groups {
					f := fact{part: part, sex: sex, year: year, ages: g}
					for _, age := range starts {
						if !g.holds(age) {
							continue
						}
						f.deaths += deathsAt(sex, year, age) / 4 * quarters
						f.people += peopleAt(age) / 4 * quarters
					}
					facts = append(facts, f)
				}
			}
		}
	}
	return facts
}

func (p plan) quantities() []parsed.Column {
	if p.ratePer > 0 {
		return []parsed.Column{parsed.Mx}
	}
	return []parsed.Column{parsed.Deaths, parsed.Exposure}
}

func (p plan) number(f fact, c parsed.Column) string {
	if c == parsed.Mx {
		return fmt.Sprintf("%.12f", p.ratePer*float64(f.deaths)/float64(f.people))
	}
	return fmt.Sprint(map[parsed.Column]int{parsed.Deaths: f.deaths, parsed.Exposure: f.people}[c])
}

// write returns the files of some facts, and their descriptions in full.
func (p plan) write(facts []fact) (files, []layout.Description) {
	written, bundles := files{}, [][]parsed.Column{p.quantities()}
	if p.across == "year" || p.across == "age" { // such a file holds one quantity
		bundles = slices.Collect(slices.Chunk(p.quantities(), 1))
	}
	var descriptions []layout.Description
	for _, bundle := range bundles {
		name := bundle[0].String() + ".csv"
		written[name] = p.table(facts, bundle).text(p.separator)
		descriptions = append(descriptions, p.description(name, bundle))
	}
	return written, descriptions
}

// table lays the numbers out. Each has a row by the keys that are not across, and a column by the one that is.
func (p plan) table(facts []fact, quantities []parsed.Column) shape {
	keys := []string{"population", p.dimension, "sex", "year", "age", "variable"}
	keys = slices.DeleteFunc(keys, func(key string) bool {
		return key == "" || key == p.across || key == "variable" && p.across != "quantity"
	})
	var rows, columns []string
	numbers := map[[2]string]string{}
	for _, f := range facts {
		for _, c := range quantities {
			labels := map[string]string{
				"population": "P", p.dimension: f.part, "sex": f.sex,
				"year": fmt.Sprint(f.year), "age": p.label(f.ages), "variable": c.String(),
			}
			row := strings.Join(across(keys, func(key string) string { return labels[key] }), "|")
			// A column is the label above its heading, a bar, and the heading.
			column := map[string]string{
				"": "|" + c.String(), "year": "|" + labels["year"], "age": "|" + labels["age"],
				"sex": f.sex + "|" + c.String(), "quantity": "|value",
			}[p.across]
			if !slices.Contains(rows, row) {
				rows = append(rows, row)
			}
			if !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
			numbers[[2]string{row, column}] = p.number(f, c)
		}
	}
	if p.order != 0 {
		rand.New(rand.NewPCG(p.order, 0)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	part := func(n int) []string {
		return across(columns, func(c string) string { return strings.Split(c, "|")[n] })
	}
	s := shape{rows: [][]string{slices.Concat(keys, part(1))}}
	if p.across == "sex" {
		s.title = [][]string{slices.Concat(make([]string, len(keys)), part(0))}
	}
	for _, row := range rows {
		values := across(columns, func(c string) string { return numbers[[2]string{row, c}] })
		s.rows = append(s.rows, slices.Concat(strings.Split(row, "|"), values))
	}
	return s
}

func (p plan) description(name string, quantities []parsed.Column) layout.Description {
	d := layout.Description{Path: name, RatePer: p.ratePer, Quantities: map[parsed.Column][]string{}}
	for key, place := range d.Keys() {
		switch {
		case key == "sex" && p.across == "sex":
			place.Line = 1
		case key == p.across:
			place.From = layout.Heading
		case key == "indicator" && p.across == "quantity":
			place.Columns = []string{"variable"}
		case key == "subgroup" && p.dimension != "":
			place.Columns = []string{p.dimension}
		case slices.Contains([]string{"population", "sex", "year", "age"}, key):
			place.Columns = []string{key}
		}
	}
	for _, c := range quantities {
		d.Quantities[c] = []string{c.String()}
		if p.across == "year" || p.across == "age" {
			d.Quantities[c] = []string{"*"}
		}
	}
	return d
}

// readings reads some facts without a description, with an empty one, and with a full one.
func (p plan) readings(t *testing.T, facts []fact) map[string]reading {
	written, full := p.write(facts)
	generated := map[string][]byte{}
	for name, text := range written {
		generated[name] = []byte(text)
	}
	empty := []layout.Description{{Path: "*.csv"}}
	return map[string]reading{
		"no description":       readPaths(t, ingest.Options{Generated: generated, RatePer: p.ratePer}),
		"an empty description": readPaths(t, ingest.Options{Generated: generated, RatePer: p.ratePer, Files: empty}),
		"a full description":   readPaths(t, ingest.Options{Generated: generated, Files: full}),
	}
}

// plans is the number of layouts that each test draws.
var plans = map[bool]int{false: 40, true: 400}[os.Getenv("LIFESPAN_LONG") != ""]

func mayBeCauses(p parsed.Problem) bool { return strings.Contains(p.Message, "or cause if they are") }

func TestEveryRandomLayoutGivesTheSameTables(t *testing.T) {
	for seed := range uint64(plans) {
		p := drawPlan(seed)
		for way, r := range p.readings(t, p.facts()) {
			series := r.built()
			// A warning of sound input would hide whether a damage is noticed. The only one allowed is that
			// rates alone may be causes.
			r.problems = slices.DeleteFunc(r.problems, mayBeCauses)
			if errs := r.complaints(); errs != "" || len(series) != 2*len(p.parts) {
				t.Errorf("%+v with %s: %d series, and %.400s", p, way, len(series), errs)
				continue
			}
			for _, s := range series {
				for n, year := range twoYears {
					y := s.Years()[n]
					isRate := func(mx float64, age int) bool {
						return math.Abs(mx-float64(deathsAt(s.Sex, year, age))/float64(peopleAt(age))) < 1e-11
					}
					if y.Year != year || !slices.EqualFunc(y.Mx, starts, isRate) {
						t.Errorf("%+v with %s: %v has in %d the ages %v and the rates %v",
							p, way, s.Key, y.Year, y.Age, y.Mx)
					}
				}
			}
		}
	}
}

// damages each return the facts with a fault, or nil if the plan has no room for it. lot chooses its place.
var damages = map[string]func(p plan, facts []fact, lot int) []fact{
	"an age is lost in every table": func(_ plan, facts []fact, lot int) []fact {
		lost := facts[lot%len(starts)].ages
		return slices.DeleteFunc(facts, func(f fact) bool { return f.ages == lost })
	},
	"an age is lost in one table": func(_ plan, facts []fact, lot int) []fact {
		return slices.Delete(facts, lot%len(starts), lot%len(starts)+1)
	},
	"only one part is there": func(_ plan, facts []fact, _ int) []fact {
		return slices.DeleteFunc(facts, func(f fact) bool { return f.part != "some" })
	},
	"a total is wrong": func(p plan, facts []fact, lot int) []fact {
		sums := len(p.subtotals)
		if p.total {
			sums++
		}
		if sums == 0 || p.ratePer > 0 {
			return nil
		}
		f := &facts[len(starts)+lot%sums]
		f.deaths = f.deaths * []int{97, 103}[lot/sums%2] / 100
		return facts
	},
}

func TestEveryDamageIsNoticed(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(damages)) {
		tried := 0
		for seed := range uint64(plans) {
			p := drawPlan(seed)
			facts := damages[name](p, p.facts(), int(seed))
			if len(facts) == 0 {
				continue
			}
			tried++
			for way, r := range p.readings(t, facts) {
				series := r.built()
				r.problems = slices.DeleteFunc(r.problems, mayBeCauses)
				namesThePart := len(series) == 2 && series[0].Subgroup == "some"
				if !namesThePart && r.complaints() == "" {
					t.Errorf("%s, at seed %d, in %+v with %s: nothing is said", name, seed, p, way)
				}
			}
		}
		if tried < plans/10 {
			t.Errorf("%s: only %d layouts were tried", name, tried)
		}
	}
}
