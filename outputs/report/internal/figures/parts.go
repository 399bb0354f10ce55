package figures

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/outputs/report/internal/chart"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// This file adds contributions up to bars, by age and by cause or subgroup.

// A contribution is what one age, and perhaps one cause or effect, adds to a difference.
type contribution struct {
	age   float64 // NaN for what no age accounts for
	label string
	value float64
}

// A splitting is what contributions are told apart by, beside age.
type splitting struct {
	kind   string // empty if it is nothing
	label  func(results.Part) string
	colour func(label string, rank int) color.Color
}

const unexplained = "age groups or omega"

// byRank gives the largest part blue, and the others the colours after it.
func byRank(_ string, rank int) color.Color { return chart.Colour((rank + 1) % len(chart.Palette)) }

var byAgeAlone = splitting{label: func(results.Part) string { return "" }, colour: byRank}

var byEffect = splitting{kind: "Subgroup or effect", colour: byRank, label: func(p results.Part) string {
	if p.Effect == "mortality" {
		return p.Subgroup
	}
	return cmp.Or(p.Effect, unexplained)
}}

// byCause gives a cause its colour by its place among all of the folder's, so that it has one in every figure.
func byCause(r *results.Results) splitting {
	places := map[string]int{}
	for i, cause := range r.Causes() {
		places[words.Spaced(cause)] = i
	}
	return splitting{
		kind:  "Cause",
		label: func(p results.Part) string { return cmp.Or(words.Spaced(p.Cause), unexplained) },
		colour: func(label string, _ int) color.Color {
			if i, known := places[label]; known {
				return chart.Colour(i)
			}
			return chart.Grey
		},
	}
}

// of returns the contributions in the named column of some rows. They must have been read with the column age, and with
// cause, or subgroup and effect, if the splitting goes by those.
func (s splitting) of(rows []row, name string) []contribution {
	list := make([]contribution, len(rows))
	for i, one := range rows {
		var p results.Part
		switch s.kind {
		case "":
		case byEffect.kind:
			p.Subgroup, p.Effect = one.Text("subgroup"), one.Text("effect")
		default:
			p.Cause = one.Text("cause")
		}
		list[i] = contribution{one.Number("age"), s.label(p), one.Number(name)}
	}
	return list
}

// parts orders sums by label from the largest, and adds all beyond the most that are wanted up to one.
func (s splitting) parts(sums map[string][]float64, most int) (parts []chart.Part) {
	size := func(label string) float64 { return floats.Norm(sums[label], 1) }
	labels := slices.SortedFunc(maps.Keys(sums), func(a, b string) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), strings.Compare(a, b))
	})
	for rank, label := range labels {
		if rank < most {
			parts = append(parts, chart.Part{Label: label, Colour: s.colour(label, rank), Values: sums[label]})
			continue
		}
		rest := &parts[most-1]
		rest.Label, rest.Colour = fmt.Sprint(len(labels)-most+1, " others"), chart.Grey
		floats.Add(rest.Values, sums[label])
	}
	return parts
}

// byAgeGroup adds contributions up by label and by five-year group of age, or wider ones where the ages are. It
// also returns the groups' edges.
func byAgeGroup(list []contribution, factor float64) (edges []float64, sums map[string][]float64) {
	list = slices.DeleteFunc(slices.Clone(list), func(c contribution) bool { return math.IsNaN(c.age) })
	start := func(c contribution) float64 { return 5 * math.Floor(c.age/5) }
	for _, c := range list {
		if i, found := slices.BinarySearch(edges, start(c)); !found {
			edges = slices.Insert(edges, i, start(c))
		}
	}
	if edges == nil {
		return nil, nil
	}
	sums = map[string][]float64{}
	for _, c := range list {
		if sums[c.label] == nil {
			sums[c.label] = make([]float64, len(edges))
		}
		i, _ := slices.BinarySearch(edges, start(c))
		sums[c.label][i] += factor * c.value
	}
	return append(edges, edges[len(edges)-1]+5), sums
}

// ageBars draws contributions to a measure by age group, stacked by label.
func (s splitting) ageBars(heading, measure string, list []contribution) *chart.Chart {
	yLabel, factor := words.ChangeAxis("Contribution", measure)
	c := chart.New(heading, "Age (years)", yLabel)
	edges, sums := byAgeGroup(list, factor)
	if edges != nil {
		c.XLabel = fmt.Sprintf("Age (years; the last bar is %g and over)", edges[len(edges)-2])
	}
	c.Stack(edges, s.parts(sums, len(chart.Palette)+1))
	remainder := 0.0
	for _, one := range list {
		if math.IsNaN(one.age) {
			remainder += factor * one.value
		}
	}
	if math.Abs(remainder) >= 0.005 {
		c.Remark(fmt.Sprintf("%+.2f more is due to unlike %s", remainder, unexplained))
	}
	return c
}

// sumBars draws the sums of contributions by label, the largest first. what says what they are.
func (s splitting) sumBars(heading, what, measure string, list []contribution) *chart.Chart {
	xLabel, factor := words.ChangeAxis(what, measure)
	sums := map[string][]float64{}
	for _, c := range list {
		if sums[c.label] == nil {
			sums[c.label] = []float64{0}
		}
		sums[c.label][0] += factor * c.value
	}
	c := chart.New(heading, xLabel, s.kind)
	c.Bars(s.parts(sums, chart.MostBars))
	return c
}

// allAges draws the sums of the contributions to a measure by label.
func (s splitting) allAges(measure string, list []contribution) *chart.Chart {
	return s.sumBars(words.Title(measure)+", all ages", "Contribution", measure, list)
}
