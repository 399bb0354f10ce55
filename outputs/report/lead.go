package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// What the page opens with: a few sentences, and a table of the latest results.

// sentences say how the first population stands, and how all populations range.
func (r *results) sentences() (said []string) {
	if r.chosen == nil {
		return nil
	}
	rows := r.measures[r.chosen[0]]
	last := rows[len(rows)-1]
	from := "at birth"
	if age := last.number("age"); age > 0 {
		from = fmt.Sprint("at age ", age)
	}
	said = append(said, fmt.Sprintf("%s: life expectancy %s was %.1f years, and the lifespans of two people differed by %.1f years on average, which makes a Gini of %.3f.",
		r.point(last), from, last.number("ex"), 2*last.number("aid"), last.number("gini")))
	if before := nearestYear(rows, int(year(last))-10); year(before) < year(last) && before.number("age") == last.number("age") {
		said = append(said, fmt.Sprintf("In %s life expectancy was %.1f years, and the Gini %.3f.", yearsOf(before), before.number("ex"), before.number("gini")))
	}
	if flagged := filter(rows, func(one row) bool { return one.text("flags") != "" }); flagged != nil {
		said = append(said, fmt.Sprintf("Flagged as not believable: %d of its %d tables (%s), which puts their changes and gaps in doubt too.",
			len(flagged), len(rows), span(year(flagged[0]), year(flagged[len(flagged)-1]))))
	}
	when := r.fullYear()
	peers := filter(r.believable(r.sexes[0]), func(one row) bool { return year(one) == when && one.number("age") == last.number("age") })
	if len(peers) < 2 || math.IsNaN(floats.Sum(column(peers, "gini"))) {
		return said
	}
	ends := func(measure string) (least, most row) {
		order := func(a, b row) int { return cmp.Compare(a.number(measure), b.number(measure)) }
		return slices.MinFunc(peers, order), slices.MaxFunc(peers, order)
	}
	name := func(one row) string { return r.name(seriesOf(one)) }
	shortest, longest := ends("ex")
	fairest, harshest := ends("gini")
	return append(said, fmt.Sprintf("Among %s in %d populations in %s, life expectancy ran from %.1f years (%s) to %.1f (%s), and the Gini from %.3f (%s) to %.3f (%s).",
		people[r.sexes[0]], len(peers), yearsOf(longest), shortest.number("ex"), name(shortest), longest.number("ex"), name(longest),
		fairest.number("gini"), name(fairest), harshest.number("gini"), name(harshest)))
}

// latestResults returns a header, and a line for each sex of each chosen population.
func (r *results) latestResults() (header []string, lines [][]string) {
	shown := []string{"ex", "gini", "edagger"}
	if !slices.Contains(shown, r.Measure) {
		shown = append(shown, r.Measure)
	}
	header = []string{"Population", "Year"}
	for _, measure := range shown {
		header = append(header, strings.TrimSuffix(axis(measure), " (index)"))
	}
	for _, s := range r.chosen {
		sexes := r.sexes
		if !slices.Contains(sexes, s.sex) {
			sexes = []string{s.sex}
		}
		for _, sex := range sexes {
			s.sex = sex
			for _, last := range latest(r.measures[s], 1) {
				line := []string{r.fullName(s), yearsOf(last)}
				if age := last.number("age"); age > 0 {
					line[0] += fmt.Sprint(", from age ", age)
				}
				if last.text("flags") != "" {
					line[0] += " (flagged: " + strings.ReplaceAll(last.text("flags"), "_", " ") + ")"
				}
				for _, measure := range shown {
					line = append(line, amount(measure, last.number(measure)))
				}
				lines = append(lines, line)
			}
		}
	}
	return header, lines
}

// conventions names the settings that a reader needs in order to quote a number.
func (r *results) conventions() string {
	section, _ := r.Manifest.Settings["measures"].(map[string]any)
	if section == nil {
		return ""
	}
	omega := fmt.Sprint(section["omega"], " years")
	if file, isFile := section["omega"].(string); isFile {
		omega = "each year's value in " + baseName(file)
	}
	return fmt.Sprintf("The Gini rule is %q, and the maximal lifespan ω is %s.", section["gini_rule"], omega)
}
