package infer

import (
	"cmp"
	"math"
	"slices"

	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/internal/words"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// This file says what the numbers of a table are that has one quantity, and no heading for it.

// about returns what the file says of itself, and then what its name says.
func (g *Guess) about() []words.Phrase {
	return []words.Phrase{words.Read(g.r.Title), words.Read(g.naming.Sheet), words.Read(reshape.FileName(g.r, g.naming))}
}

func quantityNamed(name string) (parsed.Column, bool) {
	i := slices.IndexFunc(layout.Quantities(), func(c parsed.Column) bool { return c.String() == name })
	return layout.Quantities()[max(i, 0)], i >= 0
}

// Wide names the quantity of a table with the years or the ages across.
func (g *Guess) Wide() error {
	var c curve
	ok := false
	if g.t.Age.From == layout.Heading && len(g.rows()) > 0 {
		var ages []sheet.Age
		var cells []string
		for i, heading := range g.r.Header {
			if age, isAge := sheet.ParseAge(sheet.Unmangled(heading)); isAge && age.Start >= 0 {
				ages, cells = append(ages, age), append(cells, g.rows()[0][i])
			}
		}
		c, ok = g.curveOf(ages, func(i int) string { return cells[i] })
	} else if g.r.Has("age") {
		ages, rows := g.firstTable()
		for column := len(g.r.Header) - 1; column >= 0 && !ok; column-- {
			if _, _, isYear := sheet.ParseYears(sheet.Unmangled(g.r.Header[column])); isYear {
				c, ok = g.curveOf(ages, func(i int) string { return rows[i][column] })
			}
		}
	}
	if !ok {
		return lack("too few numbers by age to tell what they are; give --values")
	}
	quantity, err := g.lone(c, parsed.Mx)
	g.t.Quantities = map[parsed.Column][]string{quantity: {"*"}}
	return err
}

// lone says what some numbers are that have no heading, and sets their unit. Where they could be qx or mx
// and nothing says which, it takes them as usual.
func (g *Guess) lone(c curve, usual parsed.Column) (parsed.Column, error) {
	var said words.Phrase
	for _, p := range g.about() {
		if said.Quantity == "" && said.Other == "" {
			said = p
		}
	}
	stated, isStated := quantityNamed(g.naming.Values)
	named, isNamed := quantityNamed(said.Quantity)
	if !isStated {
		if err := g.checkSubject(said); err != nil {
			return 0, err
		}
	}
	isProof := isStated || said.BySymbol || named == parsed.Qx // actuaries call q a rate too
	if isNamed && (said.BySymbol || !isStated) {
		stated = named
	}
	switch {
	case isStated && stated != parsed.Qx && stated != parsed.Mx:
		return stated, nil
	case !isStated && named != parsed.Exposure && c.fallsFromRadix():
		g.say(parsed.Note, "the numbers fall from %g as survivors do, so they are read as lx", c.values[0])
		return parsed.Lx, nil
	case isNamed && (stated == parsed.Deaths || stated == parsed.Exposure) && c.last() == math.Floor(c.last()) && slices.Max(c.values) > 1:
		return stated, nil
	case isNamed && stated == parsed.Ex:
		return 0, lack("life expectancies by age, but no rates, probabilities or survivors")
	case isProof && (stated == parsed.Qx || stated == parsed.Mx):
		return stated, g.setUnit(c, stated, said.Per)
	case isNamed && stated == parsed.Mx:
		usual = parsed.Mx
	}
	// Large numbers that merely rise with age may be counts of deaths.
	if !isNamed && said.Per == 0 && slices.Max(c.values) > 3 && (c.last() != slices.Max(c.values) || !slices.Contains(units, c.last())) && isWhole(c) {
		return 0, lack("counts by age, but nothing says of what; give --values deaths or exposure, and a file of the other")
	}
	quantity, why := c.probabilityOrRate(usual, said.Per, isNamed && stated == parsed.Mx)
	if g.setUnit(c, quantity, said.Per) != nil {
		return 0, lack("numbers by age that are not like the mortality of any population, in any unit")
	}
	if why == "" {
		g.t.Rules.Doubtful = true
	} else {
		g.say(parsed.Note, "the numbers are read as %s, as %s", quantity, why)
	}
	return quantity, nil
}

// checkSubject refuses a table whose title or name is about something else than mortality. Many shares
// of a population rise with age as death rates do.
func (g *Guess) checkSubject(said words.Phrase) error {
	switch {
	case said.Other != "" && !said.BySymbol:
		return lack("numbers by age whose title or name says %q; give --values if they are mortality", said.Other)
	case !words.Read(g.r.Title).IsClear() && !slices.ContainsFunc(g.about(), func(p words.Phrase) bool { return p.Mortal }):
		return lack("numbers by age under a title that does not speak of mortality; give --values if they are that")
	}
	return nil
}

// OneCause returns the cause of death that the title or a name speaks of, unless the table has a column of causes.
func (g *Guess) OneCause() string {
	if g.r.Has("cause") || g.t.Cause.IsSet() {
		return ""
	}
	about := g.about()
	return cmp.Or(about[0].Cause, about[1].Cause, about[2].Cause)
}

func isWhole(c curve) bool {
	return !slices.ContainsFunc(c.values, func(v float64) bool { return v != math.Floor(v) })
}

// probabilityOrRate says whether some numbers are qx or mx, and why. Without a reason it is only the likelier.
func (c curve) probabilityOrRate(usual parsed.Column, per float64, calledRate bool) (quantity parsed.Column, why string) {
	asQ, asM := c.unitOf(parsed.Qx, per), c.unitOf(parsed.Mx, per)
	lastAge := c.ages[len(c.ages)-1]
	switch {
	case asQ > 0 && c.last() == asQ:
		return parsed.Qx, "everyone dies at the last age"
	case asM > 0 && lastAge.Open && calledRate:
		return parsed.Mx, "they are called rates, and the open group's value is not 1"
	case asM > 0 && lastAge.Open && c.width(len(c.ages)-1) == 1:
		return parsed.Mx, ""
	case asM > 0 && slices.Max(c.values) > asM && (asQ == 0 || asQ == asM):
		return parsed.Mx, "some are above 1"
	case asQ == 0:
		return parsed.Mx, ""
	case asM == 0:
		return parsed.Qx, ""
	case c.width(len(c.ages)-1) > 1:
		// Over five years q is nearly five times m, so that one of them is far from the usual.
		if c.misfit(parsed.Qx, asQ) < c.misfit(parsed.Mx, asM) && asQ == asM || asQ != asM && asQ == 1 {
			return parsed.Qx, ""
		}
		return parsed.Mx, ""
	case lastAge.Start >= 105 && usual == parsed.Qx && c.values[slices.IndexFunc(c.ages, func(a sheet.Age) bool { return a.Start >= 105 })] > 0.56*asM:
		return parsed.Mx, "" // at 105, q is about 0.47 and m about 0.62
	}
	return usual, ""
}

// setUnit finds the unit of qx or mx, unless the description has one.
func (g *Guess) setUnit(c curve, quantity parsed.Column, stated float64) error {
	described := map[parsed.Column]float64{parsed.Qx: g.t.QxPer, parsed.Mx: g.t.RatePer}[quantity]
	unit := cmp.Or(described, c.unitOf(quantity, stated))
	if unit == 0 {
		return lack("numbers by age that are no %s of any population, in any unit", quantity)
	}
	g.useUnit(quantity, unit)
	return nil
}

func (g *Guess) useUnit(quantity parsed.Column, unit float64) {
	field := map[parsed.Column]*float64{parsed.Qx: &g.t.QxPer, parsed.Mx: &g.t.RatePer}[quantity]
	if *field != 0 {
		return
	}
	*field = unit
	if unit != 1 {
		g.say(parsed.Note, "by its size, %s is per %.0f people", quantity, unit)
	}
}

// UnitOfQ finds the unit of a column that is headed qx, if its numbers are above 1.
func (g *Guess) UnitOfQ() {
	column := g.r.Column("qx")
	isLarge := func(cell string) bool { value, _ := g.r.ValueOf(cell); return value > 1 }
	if !g.r.Has("age") || !slices.ContainsFunc(g.r.Sample(column), isLarge) {
		return
	}
	ages, rows := g.firstTable()
	if c, ok := g.curveOf(ages, func(i int) string { return rows[i][column] }); ok && c.unitOf(parsed.Qx, 0) > 1 {
		g.useUnit(parsed.Qx, c.unitOf(parsed.Qx, 0))
	}
}
