package infer

import (
	"cmp"
	"slices"
	"strings"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file says which quantity each column of one block holds.

// maxExpectancy is above any life expectancy. It tells ex from the exposure, whose symbol is Ex.
const maxExpectancy = 130

// A role is a column with its quantity.
type role struct {
	column
	quantity parsed.Column
	// position is the column's index in its block, and blockSize the number of columns there.
	position, blockSize int
}

type roles []role

// repeatedIn returns the roles of a block that has these roles' headings in the same places, or nil.
func (r roles) repeatedIn(block []column) (same roles) {
	for _, first := range r {
		if len(block) != first.blockSize {
			return nil
		}
		twin := block[first.position]
		if twin.Quantity != first.Quantity || !slices.Equal(twin.Rest, first.Rest) {
			return nil
		}
		first.column = twin
		same = append(same, first)
	}
	return same
}

// rolesIn tries the ways to a life table, from the best proved to the least.
func (g *Guess) rolesIn(all []column) (roles, error) {
	block := filtered(all, column.mayBeMortality)
	if len(block) == 0 {
		return nil, lack("numbers by age under %s, which are no mortality", g.name(all[0].index))
	}
	// Each way returns nil and no error if it does not apply.
	ways := []func([]column) (roles, error){
		g.tablesSideBySide, g.aroundSurvivors, g.counts, g.namedRates, g.loneColumn, g.countsAlone,
	}
	for _, find := range ways {
		found, err := find(block)
		for i := range found {
			found[i].position = slices.IndexFunc(all, func(n column) bool { return n.index == found[i].index })
			found[i].blockSize = len(all)
		}
		if found != nil || err != nil {
			return found, err
		}
	}
	return nil, g.lackOf(block)
}

// mayBeMortality reports whether a column is worth a look: neither its heading nor its numbers rule it out.
func (n column) mayBeMortality() bool {
	isOneCause := n.Cause != "" && n.Quantity == ""
	isKey := n.Key != "" && n.Key != words.Value
	return n.Other == "" && !isOneCause && !isKey && !n.isWidthOrAge()
}

// isWidthOrAge reports whether a column only restates the ages or counts the rows, or has one value throughout.
func (n column) isWidthOrAge() bool {
	restates := func(expected func(i int) float64) bool {
		for i := range len(n.values) - 1 {
			if n.values[i] != expected(i) {
				return false
			}
		}
		return true
	}
	age := func(i int) float64 { return float64(n.ages[i].Start) }
	rowNumber := func(i int) float64 { return n.values[0] + float64(i) }
	constant := func(int) float64 { return n.values[0] }
	return restates(n.width) || restates(age) || restates(rowNumber) || restates(constant)
}

// named returns the columns whose headings clearly name a quantity.
func named(block []column, quantity string) []column {
	return filtered(block, func(n column) bool { return n.Quantity == quantity && n.IsClear() })
}

// unnamed returns the columns whose headings name no quantity.
func unnamed(block []column) []column {
	return filtered(block, func(n column) bool { return n.Quantity == "" })
}

// explain tells the user which columns are read, and why. The first block with a reason stands for all.
func (g *Guess) explain(found roles, why string) {
	parts := mapped(found, func(r role) string { return g.name(r.index) + " as " + r.quantity.String() })
	givesReason := func(p parsed.Problem) bool { return strings.HasSuffix(p.Message, why) }
	if !slices.ContainsFunc(g.t.Problems, givesReason) {
		g.say(parsed.Note, "read %s, %s", strings.Join(parts, ", "), why)
	}
}

// tablesSideBySide takes each column as a table of its own, named by its heading, if most are survivors or
// the user has said what all are.
func (g *Guess) tablesSideBySide(block []column) (found roles, err error) {
	key := g.groupKey(block)
	survivors := filtered(block, column.fallsFromRadix)
	mostlySurvivors := len(survivors) >= 2 && 2*len(survivors) > len(block)
	quantityIsKnown := g.naming.Values != "" || mostlySurvivors
	if len(block) < 2 || len(unnamed(block)) < len(block) || key.IsSet() || !quantityIsKnown {
		return nil, nil
	}
	quantity, err := g.lone(block[0].curve, parsed.Qx)
	for _, n := range block {
		if isRate(quantity) && !n.fits(quantity, max(g.t.QxPer, g.t.RatePer, 1)) {
			return nil, lack("columns of several kinds, such as %s and %s; name them in a description",
				g.name(block[0].index), g.name(n.index))
		}
		if quantity != parsed.Lx || n.neverRises() {
			found = append(found, role{column: n, quantity: quantity})
		}
	}
	key.From, g.t.AnyLastAge = layout.Heading, true
	g.say(parsed.Note, "each column is read as a table of its own, named by its heading")
	return found, err
}

// aroundSurvivors finds the survivors, and the columns that the identities of a life table tie to them.
func (g *Guess) aroundSurvivors(block []column) (roles, error) {
	isSurvivors := func(n column) bool {
		mayBe := n.Quantity == "" || n.Quantity == "lx" || n.Quantity == "Lx" || n.Quantity == "px"
		return mayBe && n.fallsFromRadix() || n.Quantity == "lx" && n.IsClear() && n.neverRises()
	}
	candidates := filtered(block, isSurvivors)
	if len(candidates) > 1 && !slices.Equal(candidates[0].values, candidates[1].values) {
		return nil, lack("survivors in both %s and %s, and nothing says whose each are",
			g.name(candidates[0].index), g.name(candidates[1].index))
	} else if len(candidates) == 0 {
		return nil, nil
	}
	l := candidates[0]
	found := roles{{column: l, quantity: parsed.Lx}}
	for _, n := range block {
		name, unit := n.roleBeside(l.curve)
		if n.Quantity == "ax" && n.IsClear() {
			name = "ax"
		}
		quantity, ok := reshape.QuantityNamed(name)
		isTaken := slices.ContainsFunc(found, func(r role) bool { return r.quantity == quantity })
		if !ok || n.index == l.index || isTaken {
			continue
		}
		if isRate(quantity) {
			g.useUnit(quantity, unit)
		}
		found = append(found, role{column: n, quantity: quantity})
	}
	if len(found) == 1 && l.Quantity == "" { // Only its shape says that it is the survivors.
		quantity, err := g.lone(l.curve, parsed.Qx)
		return roles{{column: l, quantity: quantity}}, err
	}
	g.explain(found, "as the numbers of a life table show")
	return found, nil
}

// pairsOfCounts returns the pairs of columns that can be deaths and exposure, as their ratio is like mortality.
func pairsOfCounts(block []column) (pairs []roles) {
	deaths, people := named(block, "deaths"), named(block, "exposure")
	for _, n := range named(block, "ex") {
		if slices.Max(n.values) > maxExpectancy {
			people = append(people, n)
		}
	}
	if len(deaths) == 0 {
		deaths = unnamed(block)
	}
	if len(people) == 0 {
		people = unnamed(block)
	}
	for _, d := range deaths {
		for _, e := range people {
			unit := 1.0
			if e.Thousands {
				unit = 1000
			}
			rates := d.over(e.curve)
			if len(rates.values) >= minCurveAges && slices.Max(d.values) > 1 && rates.fits(parsed.Mx, unit) {
				pair := roles{{column: d, quantity: parsed.Deaths}, {column: e, quantity: parsed.Exposure}}
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// counts takes the one pair of columns that can be deaths and exposure.
func (g *Guess) counts(block []column) (roles, error) {
	pairs := pairsOfCounts(block)
	if len(pairs) == 0 {
		return nil, nil
	}
	d, e := pairs[0][0], pairs[0][1]
	switch {
	case len(pairs) > 1:
		other := pairs[1][0].index
		if other == d.index {
			other = pairs[1][1].index
		}
		return nil, lack("deaths in %s and people in %s, but %s fits as well; name the columns in a description",
			g.name(d.index), g.name(e.index), g.name(other))
	case d.Quantity == "":
		g.say(parsed.Warning, "%s is taken as the deaths and %s as the exposure, "+
			"since their ratio is like mortality; "+
			"nothing shows that they are all deaths, so call the column deaths if they are",
			g.name(d.index), g.name(e.index))
	default:
		g.explain(pairs[0], "whose ratio is like mortality")
	}
	if e.Thousands {
		g.t.ExposureUnit = cmp.Or(g.t.ExposureUnit, 1000)
	}
	return pairs[0], nil
}

// namedRates takes the columns whose headings name qx or mx, and life expectancy beside them.
func (g *Guess) namedRates(block []column) (found roles, err error) {
	for _, quantity := range []parsed.Column{parsed.Qx, parsed.Mx, parsed.Ex, parsed.Ax} {
		columns := named(block, quantity.String())
		if len(columns) == 0 && isRate(quantity) && found == nil {
			columns = g.onlyUnclear(block, quantity)
		}
		if len(columns) == 1 && isRate(quantity) && !columns[0].Mortal && g.naming.Values == "" {
			if err := g.checkSubject(words.Phrase{}); err != nil {
				return nil, err
			}
		}
		switch {
		case len(columns) > 1 && isRate(quantity):
			return nil, lack("%s in both %s and %s; name one in a description",
				quantity, g.name(columns[0].index), g.name(columns[1].index))
		case len(columns) != 1, !isRate(quantity) && (found == nil || slices.Max(columns[0].values) > maxExpectancy):
			continue
		case quantity == parsed.Mx && !columns[0].BySymbol && found == nil:
			quantity, err = g.rateInWords(columns[0])
		case isRate(quantity):
			err = g.setUnit(columns[0].curve, quantity, columns[0].Per)
		}
		if err != nil {
			return nil, err
		}
		found = append(found, role{column: columns[0], quantity: quantity})
	}
	if found != nil {
		g.explain(found, "by the words of the headings")
	}
	return found, nil
}

// namesDying reports whether a column's heading names deaths, their rate or their probability.
func (n column) namesDying() bool {
	return n.Quantity == "deaths" || n.Quantity == "mx" || n.Quantity == "qx"
}

// onlyUnclear returns the block's only column of mortality if its heading has unknown words, but the quantity
// is beyond doubt: its symbol is there, or the user has named it.
func (g *Guess) onlyUnclear(block []column, quantity parsed.Column) []column {
	columns := filtered(block, column.namesDying)
	if len(columns) != 1 || columns[0].Cause != "" || columns[0].IsClear() {
		return nil
	}
	bySymbol := columns[0].BySymbol && columns[0].Quantity == quantity.String()
	if !bySymbol && g.naming.Values != quantity.String() {
		return nil
	}
	g.say(parsed.Warning, "%s is read as the %s of everyone and of all causes, "+
		"although not every word of its heading is understood; a description confirms that",
		g.name(columns[0].index), quantity)
	return columns
}

// rateInWords says whether a column that is called a rate is mx or qx, since actuaries call q a rate too.
func (g *Guess) rateInWords(n column) (parsed.Column, error) {
	quantity, why := n.probabilityOrRate(parsed.Mx, n.Per, true)
	if stated, ok := reshape.QuantityNamed(g.naming.Values); ok && isRate(stated) {
		quantity = stated
	} else if why == "" {
		g.t.Rules.Doubtful = true
	}
	return quantity, g.setUnit(n.curve, quantity, n.Per)
}

// loneColumn takes the one column whose heading says nothing. Life expectancies may stand beside it.
func (g *Guess) loneColumn(block []column) (roles, error) {
	columns, expectancies := unnamed(block), named(block, "ex")
	if len(columns) != 1 || len(block) > 1+len(expectancies) {
		return nil, nil
	}
	quantity, err := g.lone(columns[0].curve, parsed.Qx)
	found := roles{{column: columns[0], quantity: quantity}}
	if len(expectancies) == 1 && !isCount(quantity) {
		found = append(found, role{column: expectancies[0], quantity: parsed.Ex})
	}
	return found, err
}

// countsAlone takes the one column of deaths or of people, for which another file must have the other.
func (g *Guess) countsAlone(block []column) (roles, error) {
	for _, quantity := range []parsed.Column{parsed.Deaths, parsed.Exposure} {
		if len(block) == 1 && len(named(block, quantity.String())) == 1 {
			found := roles{{column: block[0], quantity: quantity}}
			g.explain(found, "by the words of the headings")
			return found, nil
		}
	}
	return nil, nil
}

// lackOf says what a block holds that makes no life table.
func (g *Guess) lackOf(block []column) error {
	deaths, people := named(block, "deaths"), named(block, "exposure")
	unclear := slices.IndexFunc(block, func(n column) bool { return n.namesDying() && !n.IsClear() })
	switch {
	case len(deaths) > 0 && len(people) > 0:
		return lack("deaths in %s and people in %s, but their ratio is no mortality from all causes; check their units",
			g.name(deaths[0].index), g.name(people[0].index))
	case unclear >= 0:
		return lack("%s by age under %s, which may be of some causes or people only; "+
			"name the column in a description if it is of all",
			quantityNames[block[unclear].Quantity], g.name(block[unclear].index))
	case len(deaths) > 0:
		return lack("deaths by age, but no population")
	case len(people) > 0:
		return lack("population by age, but no deaths")
	}
	for _, n := range block {
		if name := quantityNames[n.Quantity]; name != "" {
			return lack("%s by age, but no rates, probabilities of dying or survivors", name)
		}
	}
	return lack("%d columns of numbers by age, but nothing says what they are; "+
		"give --values if each is a table of its own", len(block))
}
