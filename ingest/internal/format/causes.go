package format

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// AllCauses is the name under which a stated total is kept.
const AllCauses = ""

// counted returns the column that the causes split.
func (b *Builder) counted() parsed.Column {
	if slices.Contains(b.Columns, parsed.Deaths) {
		return parsed.Deaths
	}
	return parsed.Mx
}

// causeCell returns the place of a cause's number at a position. It holds NaN until it is set.
func (b *Builder) causeCell(d *Draft, cause string, i int) *float64 {
	if d.causes == nil {
		d.causes = map[string][]float64{}
	}
	column := d.causes[cause]
	if i >= len(column) {
		column = padded(column, i+1)
		d.causes[cause] = column
	}
	if len(d.causes) > MaxCauses {
		b.r.Abandonf("the table has more than the limit of %d causes; group them", MaxCauses)
	}
	return &column[i]
}

func (d *Draft) causeNames() []string { return slices.Sorted(maps.Keys(d.causes)) }

// sumCauses makes the table's own column the total of its causes. What a stated total has
// beyond them becomes the cause "other".
func (b *Builder) sumCauses(d *Draft) {
	if d.causes == nil {
		return
	}
	n := len(d.Age)
	for name, values := range d.causes {
		d.causes[name] = padded(values, n)
	}
	b.findTotal(d)
	stated := padded(d.causes[AllCauses], n)
	b.checkEnoughCauses(d, stated)
	delete(d.causes, AllCauses)
	total, hidden := b.addCauses(d, stated)
	named := len(d.causes) > 0
	for i, all := range stated {
		rest := all - total[i]
		switch {
		case !(all >= 0):
			continue
		case b.ScaleCauses && named && hidden[i] == 0:
			b.scaleCauses(d, i, total[i], all)
		case rest < -wrongSum*all && rest < -b.Step/2*float64(1+d.causesAt(i)):
			b.fail(d, int(d.Lines[i]), "at age %g the causes add up to %.6g, above their total of %.6g; "+
				"remove subtotals, as no death may count twice, "+
				"or set causes.scale_to_total = true if their rates were smoothed apart",
				d.Age[i], total[i], all)
		case rest > roundoff*all && named:
			if d.causes[parsed.OtherCause] == nil {
				d.causes[parsed.OtherCause] = make([]float64, n)
			}
			d.causes[parsed.OtherCause][i] += rest
		}
		if hidden[i] > 0 {
			hidden[i] = max(rest, 0)
		}
		total[i] = all
	}
	copy(d.Values[b.counted()], total)
	for _, name := range d.causeNames() {
		d.Causes = append(d.Causes, parsed.Cause{Name: name, Values: d.causes[name]})
	}
	if warning := HideCauses(&d.Table, hidden); warning != "" {
		b.report(d, parsed.Warning, int(d.Lines[0]), "%s", warning)
	}
}

// checkEnoughCauses reports a table whose causes are not known to be all, for want of a stated total.
func (b *Builder) checkEnoughCauses(d *Draft, stated []float64) {
	line, hasTotal := int(d.Lines[0]), d.causes[AllCauses] != nil
	if len(d.causes) == 1 && !hasTotal && !b.AddRepeats {
		b.fail(d, line, "expected all deaths, found only the cause %.60q; "+
			"add the other causes or their total, or name it total if it is all of them", d.causeNames()[0])
	}
	if b.AllCauses > len(d.causes) && !hasTotal {
		b.fail(d, line, "expected all causes or their %d main groups, found %d of those", b.AllCauses, len(d.causes))
	}
	if b.NeedsTotal && floats.HasNaN(stated) {
		b.fail(d, line, "expected a total of all causes at each age, found none, and some causes may be absent")
	}
}

// mostScaling is the largest share of their total by which causes may miss it, and still be scaled to it.
const mostScaling = 0.2

// scaleCauses brings the sum of the causes at a position to their stated total.
func (b *Builder) scaleCauses(d *Draft, i int, sum, stated float64) {
	miss := math.Abs(sum - stated)
	switch {
	case miss <= roundoff*stated:
	case miss > mostScaling*stated:
		b.fail(d, int(d.Lines[i]), "at age %g the causes add up to %.6g and their total is %.6g, "+
			"which is too far apart to scale; add the causes that are missing or remove subtotals, "+
			"or do without causes.scale_to_total", d.Age[i], sum, stated)
	default:
		for _, values := range d.causes {
			values[i] *= stated / sum
		}
		b.r.Once(parsed.Problem{
			Severity: parsed.Note, Line: int(d.Lines[i]), Adjustment: "causes scaled to their total",
			Message: "the causes miss their total at some ages, and are scaled to it there",
		})
	}
}

// causesAt counts the causes that have deaths at a position. Each may have been rounded up.
func (d *Draft) causesAt(i int) (n int) {
	for _, values := range d.causes {
		if values[i] > 0 {
			n++
		}
	}
	return n
}

// addCauses returns the sum of the causes by age. hidden is above 0 at the ages that have a suppressed cause. Such
// a cause counts as 0 where a stated total takes it in, and else as the middle of its bounds. A stated total that
// is itself suppressed stands for all the causes.
func (b *Builder) addCauses(d *Draft, stated []float64) (total, hidden []float64) {
	total, hidden = make([]float64, len(d.Age)), make([]float64, len(d.Age))
	for _, name := range d.causeNames() {
		values := d.causes[name]
		for i := range values {
			switch {
			case values[i] == withheld && math.IsNaN(stated[i]):
				values[i] = d.bound(i)
				hidden[i] += values[i]
			case values[i] == withheld:
				values[i], hidden[i] = 0, 1
			case math.IsNaN(values[i]):
				values[i] = 0
				b.warnAbsent(d, name, i, stated[i])
			}
			total[i] += values[i]
		}
	}
	for i, all := range stated {
		if all == withheld {
			total[i] = d.bound(i)
			hidden[i] = total[i]
		}
	}
	return total, hidden
}

// warnAbsent says once that a cause has no row. A producer's total accounts for such rows.
func (b *Builder) warnAbsent(d *Draft, cause string, i int, stated float64) {
	if !b.warnedAbsent && !(b.Lenient && stated >= 0) {
		b.warnedAbsent = true
		b.report(d, parsed.Warning, int(d.Lines[i]), "the cause %.60q has no row at age %g; "+
			"this and any other such cause counts as 0 there", cause, d.Age[i])
	}
}

// HideCauses takes the deaths by age whose cause is suppressed. If they are over a tenth of some age's,
// it removes the table's causes. It returns the warning to give, if any.
func HideCauses(t *parsed.Table, hidden []float64) string {
	const mostHidden = 0.1
	worst, at := 0.0, 0
	for i, deaths := range t.Values[parsed.Deaths] {
		if hidden[i] > worst*deaths {
			worst, at = hidden[i]/deaths, i
		}
	}
	switch {
	case worst > mostHidden:
		t.Causes = nil
		return fmt.Sprintf("the year has no causes, as the cause is suppressed for %.0f%% of the deaths at age %g; "+
			"its life table counts those deaths", 100*worst, t.Age[at])
	case worst > 0:
		return fmt.Sprintf("the cause is suppressed for some deaths, at most %.1f%% of an age's; "+
			"each cause's share may be off by up to that", 100*worst)
	}
	return ""
}

// findTotal takes as the stated total a cause that equals the sum of two or more others at every age.
func (b *Builder) findTotal(d *Draft) {
	if d.causes[AllCauses] != nil || len(d.causes) < 3 {
		return
	}
	names := d.causeNames()
	sum := make([]float64, len(d.Age))
	for _, name := range names {
		for i, value := range d.causes[name] {
			if value > 0 {
				sum[i] += value
			}
		}
	}
	for _, name := range names {
		// A total is half of the sum that includes it, but for rounding.
		isHalf := func(value, sum float64) bool { return math.Abs(2*value-sum) <= wrongSum*sum }
		if floats.Sum(sum) > 0 && slices.EqualFunc(d.causes[name], sum, isHalf) {
			d.causes[AllCauses] = d.causes[name]
			delete(d.causes, name)
			b.r.Once(parsed.Problem{
				Severity: parsed.Warning, Line: int(d.Lines[0]), Adjustment: "a cause taken as the total",
				Message: fmt.Sprintf("the cause %.60q equals the sum of the others, so it is taken as their total; "+
					"name it total to say so", name),
			})
			return
		}
	}
}
