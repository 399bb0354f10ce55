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

// This file says what the numbers of a table are if it has one quantity, and no heading for it.

// about returns what the title, the sheet's name and the file's name say, in that order.
func (g *Guess) about() []words.Phrase {
	return mapped([]string{g.r.Title, g.naming.Sheet, reshape.FileName(g.r, g.naming)}, words.Read)
}

// Wide names the quantity of a table with the years or the ages across.
func (g *Guess) Wide() error {
	var c curve
	ok := false
	if g.t.Age.From == layout.Heading && len(g.rows()) > 0 {
		c, ok = g.firstRowCurve()
	} else if g.r.Has("age") {
		c, ok = g.lastYearCurve()
	}
	if !ok {
		return lack("too few numbers by age to tell what they are; give --values")
	}
	quantity, err := g.lone(c, parsed.Mx)
	g.t.Quantities = map[parsed.Column][]string{quantity: {"*"}}
	return err
}

// firstRowCurve returns the numbers of the first row of a table with the ages across.
func (g *Guess) firstRowCurve() (curve, bool) {
	var ages []sheet.Age
	var cells []string
	for i, heading := range g.r.Header {
		if age, isAge := sheet.ParseAge(sheet.Unmangled(heading)); isAge && age.Start >= 0 {
			ages, cells = append(ages, age), append(cells, g.rows()[0][i])
		}
	}
	return g.curveOf(ages, func(i int) string { return cells[i] })
}

// lastYearCurve returns the numbers of the last column that has enough, in a table with the years across.
func (g *Guess) lastYearCurve() (curve, bool) {
	ages, rows := g.firstTable()
	for column, heading := range slices.Backward(g.r.Header) {
		if _, _, isYear := sheet.ParseYears(sheet.Unmangled(heading)); isYear {
			if c, ok := g.curveOf(ages, func(i int) string { return rows[i][column] }); ok {
				return c, true
			}
		}
	}
	return curve{}, false
}

// lone says what some numbers are that have no heading, and sets their unit. It goes by the user's --values, the
// title and the names, and the numbers' shape. Where they could be qx or mx and nothing says which, it
// returns usual.
func (g *Guess) lone(c curve, usual parsed.Column) (parsed.Column, error) {
	said := g.subject()
	claimed, byUser := reshape.QuantityNamed(g.naming.Values)
	inFile, byFile := reshape.QuantityNamed(said.Quantity)
	if !byUser {
		if err := g.checkSubject(said); err != nil {
			return 0, err
		}
	}
	if byFile && (said.BySymbol || !byUser) {
		claimed = inFile // The file's symbol overrides the user, but its words do not.
	}
	// The word "rate" proves nothing, as actuaries call q a rate too.
	isProved := byUser || said.BySymbol || inFile == parsed.Qx
	calledRate := byFile && claimed == parsed.Mx
	switch {
	case byUser && !isRate(claimed):
		return claimed, nil
	case !byUser && inFile != parsed.Exposure && c.fallsFromRadix():
		g.say(parsed.Note, "the numbers fall from %g as survivors do, so they are read as lx", c.values[0])
		return parsed.Lx, nil
	case byFile && isCount(claimed) && c.last() == math.Floor(c.last()) && slices.Max(c.values) > 1:
		return claimed, nil
	case byFile && claimed == parsed.Ex:
		return 0, lack("life expectancies by age, but no rates, probabilities or survivors")
	case isProved && isRate(claimed):
		return claimed, g.setUnit(c, claimed, said.Per)
	case calledRate:
		usual = parsed.Mx
	case !byFile && said.Per == 0 && c.mayBeCounts():
		return 0, lack("counts by age, but nothing says of what; " +
			"give --values deaths or exposure, and a file of the other")
	}
	quantity, why := c.probabilityOrRate(usual, said.Per, calledRate)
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

// subject returns the first of the title and the names that says what the numbers are, or else the file's name.
func (g *Guess) subject() (said words.Phrase) {
	for _, said = range g.about() {
		if said.Quantity != "" || said.Other != "" {
			break
		}
	}
	return said
}

// checkSubject refuses a table whose title or name is about something else than mortality. Many shares
// of a population rise with age as death rates do.
func (g *Guess) checkSubject(said words.Phrase) error {
	isMortal := func(p words.Phrase) bool { return p.Mortal }
	switch {
	case said.Other != "" && !said.BySymbol:
		return lack("numbers by age whose title or name says %q; give --values if they are mortality", said.Other)
	case !words.Read(g.r.Title).IsClear() && !slices.ContainsFunc(g.about(), isMortal):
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

// mayBeCounts reports whether the numbers are large and whole. Deaths rise with age much as rates per 100,000 do,
// so only an end at a unit, as qx has, rules them out.
func (c curve) mayBeCounts() bool {
	const largestRate = 3
	largest := slices.Max(c.values)
	endsAtUnit := c.last() == largest && slices.Contains(units, c.last())
	hasFractions := slices.ContainsFunc(c.values, func(v float64) bool { return v != math.Floor(v) })
	return largest > largestRate && !endsAtUnit && !hasFractions
}

// probabilityOrRate says whether some numbers are qx or mx, and why. Without a reason it is only the likelier.
// per is the unit that the file states, or 0.
func (c curve) probabilityOrRate(usual parsed.Column, per float64, calledRate bool) (_ parsed.Column, why string) {
	// At 105, q is about 0.47 and m about 0.62.
	const veryOld, betweenQAndM = 105, 0.56
	firstVeryOld := slices.IndexFunc(c.ages, func(a sheet.Age) bool { return a.Start >= veryOld })
	unitAsQ, unitAsM := c.unitOf(parsed.Qx, per), c.unitOf(parsed.Mx, per)
	lastAge := c.ages[len(c.ages)-1]
	switch {
	case unitAsQ > 0 && c.last() == unitAsQ:
		return parsed.Qx, "everyone dies at the last age"
	case unitAsM > 0 && lastAge.Open && calledRate:
		return parsed.Mx, "they are called rates, and the open group's value is not 1"
	case unitAsM > 0 && lastAge.Open && c.width(len(c.ages)-1) == 1:
		return parsed.Mx, ""
	case unitAsM > 0 && slices.Max(c.values) > unitAsM && (unitAsQ == 0 || unitAsQ == unitAsM):
		return parsed.Mx, "some are above 1"
	case unitAsQ == 0:
		return parsed.Mx, ""
	case unitAsM == 0:
		return parsed.Qx, ""
	case c.width(len(c.ages)-1) > 1:
		// Over five years q is nearly five times m, so that one of them is far from the usual.
		fitsBetterAsQ := unitAsQ == unitAsM && c.misfit(parsed.Qx, unitAsQ) < c.misfit(parsed.Mx, unitAsM)
		if fitsBetterAsQ || unitAsQ != unitAsM && unitAsQ == 1 {
			return parsed.Qx, ""
		}
		return parsed.Mx, ""
	case lastAge.Start >= veryOld && usual == parsed.Qx && c.values[firstVeryOld] > betweenQAndM*unitAsM:
		return parsed.Mx, ""
	}
	return usual, ""
}

// setUnit finds the unit of qx or mx, unless the description has one.
func (g *Guess) setUnit(c curve, quantity parsed.Column, stated float64) error {
	unit := cmp.Or(*g.unitField(quantity), c.unitOf(quantity, stated))
	if unit == 0 {
		return lack("numbers by age that are no %s of any population, in any unit", quantity)
	}
	g.useUnit(quantity, unit)
	return nil
}

// unitField returns the field of the description that holds the unit of qx or mx.
func (g *Guess) unitField(quantity parsed.Column) *float64 {
	if quantity == parsed.Qx {
		return &g.t.QxPer
	}
	return &g.t.RatePer
}

// useUnit gives qx or mx a unit and tells the user, unless the description has one.
func (g *Guess) useUnit(quantity parsed.Column, unit float64) {
	field := g.unitField(quantity)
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
