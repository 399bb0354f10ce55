package configs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

const (
	maxYear = 9999
	maxAge  = 200
)

// setters says, for each key, what it takes and where it goes.
func (s *Settings) setters() map[string]setter {
	in, m, f, out := &s.Input, &s.Measures, &s.Forecast, &s.Output
	sexes := []string{"female", "male", "total"}
	return map[string]setter{
		"input.paths":       into(&in.Paths, value.paths),
		"input.populations": into(&in.Populations, or("all", nil, filled(listOf(value.text)))),
		"input.sexes":       into(&in.Sexes, or("all", nil, filled(listOf(oneOf(sexes...))))),
		"input.years":       into(&in.Years, or("all", nil, filled(listOf(value.years)))),
		"input.tables":      into(&in.Tables, oneOf("period", "cohort")),
		"input.layout":      into(&in.Layout, or("finest", "", oneOf("1x1", "5x1", "1x5", "5x5", "1x10", "5x10"))),
		"input.population":  into(&in.Population, value.text),
		"input.sex":         into(&in.Sex, or("", "", oneOf(sexes...))),
		"input.encoding":    into(&in.Encoding, or("auto", "", encodingName)),
		"input.decimal":     into(&in.Decimal, or("auto", "", oneOf(".", ","))),
		"input.rate_per":    into(&in.RatePer, between(1, 1e9)),
		"input.year":        into(&in.Year, or("", "", closedYears)),
		"input.values":      into(&in.Values, or("", "", oneOf("mx", "qx", "lx", "deaths", "exposure"))),
		"input.projections": into(&in.Projections, value.boolean),
		"input.files":       in.setFiles,

		"life_tables.old_ages":   into(&s.LifeTables.OldAges, oneOf("modelled", "observed")),
		"life_tables.add_total":  into(&s.LifeTables.AddTotal, value.boolean),
		"life_tables.smooth":     into(&s.LifeTables.Smooth, value.boolean),
		"life_tables.pool_years": into(&s.LifeTables.PoolYears, whole(1, 100)),
		"life_tables.from_age":   into(&s.LifeTables.FromAge, whole(0, 100)),
		"life_tables.abridge_to": into(&s.LifeTables.AbridgeTo, or("none", 0, openAge)),

		"measures.gini_rule":         into(&m.GiniRule, oneOf("parabola", "shkolnikov", "discrete")),
		"measures.lifespan":          into(&m.Lifespan, oneOf("remaining", "achieved")),
		"measures.omega":             m.setOmega,
		"measures.ages":              m.setAges,
		"measures.atkinson_aversion": into(&m.Aversion, between(0.01, 10)),
		"measures.ranges":            into(&m.Ranges, listOf(value.ages)),

		"decomposition.method":      into(&s.Decomposition.Method, oneOf("horiuchi", "stepwise")),
		"decomposition.bridge_gaps": into(&s.Decomposition.BridgeGaps, value.boolean),

		"summaries.exclude":      into(&s.Summaries.Exclude, or("none", nil, listOf(value.text))),
		"summaries.window":       into(&s.Summaries.Window, oddWindow),
		"summaries.periods":      into(&s.Summaries.Periods, listOf(or("all", AllYears, value.years))),
		"summaries.omega_bounds": into(&s.Summaries.OmegaBounds, listOf(whole(1, 1e9))),

		"causes.groups":         into(&s.CauseGroups, value.path),
		"causes.life_tables":    into(&s.Causes.LifeTables, oneOf("own", "hmd")),
		"causes.split":          into(&s.Causes.Split, oneOf("gradient", "proportional")),
		"causes.elimination":    into(&s.Causes.Elimination, oneOf("closed", "conventional")),
		"causes.scale_to_total": into(&s.Causes.ScaleToTotal, value.boolean),

		"gaps.sex": into(&s.Gaps.Sex, value.boolean),
		"gaps.to":  into(&s.Gaps.To, blocksOf("gaps.to", gap)),
		"compare":  into(&s.Compare, blocksOf("compare", comparison)),
		"merge":    into(&s.Merge, blocksOf("merge", merge)),

		"forecast.enabled":            into(&f.Enabled, value.boolean),
		"forecast.fit_from":           into(&f.Fit.First, whole(1, maxYear)),
		"forecast.fit_to":             into(&f.Fit.Last, or("last", AllYears.Last, whole(1, maxYear))),
		"forecast.until":              into(&f.Until, whole(1, 2300)),
		"forecast.measure":            into(&f.Measure, oneOf("edagger", "gini", "sd", "none")),
		"forecast.fertility_measures": f.setFertilityMeasures,
		"forecast.method":             into(&f.Method, oneOf("guided", "paper")),
		"forecast.reference":          into(&f.Reference, oneOf("leaders", "none")),
		"forecast.shock_years":        into(&s.ShockYears, or("none", nil, listOf(value.years))),
		"forecast.targets":            into(&f.Targets, value.path),
		"forecast.scenarios":          into(&f.Scenarios, value.boolean),
		"forecast.knot_spacing":       into(&f.KnotSpacing, between(1, 50)),
		"forecast.lambda_age":         into(&f.LambdaAge, between(1e-6, 1e9)),
		"forecast.lambda_year":        into(&f.LambdaYear, between(1e-6, 1e9)),

		"output.tables":      into(&out.Tables, or("all", nil, filled(listOf(value.text)))),
		"output.skip":        into(&out.Skip, listOf(value.text)),
		"output.extra":       into(&out.Extra, listOf(value.text)),
		"output.compression": into(&out.Compression, oneOf("snappy", "zstd", "none")),
		"output.encoding":    into(&out.Encoding, oneOf("plain", Split)),
		"output.warn_above":  into(&out.WarnAbove, between(0, 1000)),
		"output.report":      into(&out.Report, value.boolean),
		"output.figures":     into(&out.Figures, listOf(oneOf("svg", "pdf"))),
		"report.populations": into(&out.Populations, or("auto", nil, filled(listOf(value.text)))),
	}
}

// setOmega takes a number, or the path of a table of omega by year.
func (m *Measures) setOmega(v value) (err error) {
	if _, notNumber := strconv.ParseFloat(fmt.Sprint(v.raw), 64); notNumber != nil {
		m.OmegaFile, err = v.path()
		return err
	}
	m.OmegaFile = ""
	m.Omega, err = between(1, 1e12)(v)
	return err
}

// setAges takes a list of start ages, or the word all.
func (m *Measures) setAges(v value) (err error) {
	m.AllAges = v.is("all")
	m.Ages, err = or("all", nil, listOf(whole(0, maxAge)))(v)
	return err
}

// setFertilityMeasures takes the measures that a fertility forecast is held to beside tfr.
func (f *Forecast) setFertilityMeasures(v value) error {
	names, err := or("none", nil, listOf(oneOf("mab", "vab")))(v)
	f.HoldMAB = slices.Contains(names, "mab")
	f.HoldVAB = slices.Contains(names, "vab")
	return err
}

// closedYears takes a year or a span with both its ends, and writes it as first-last.
func closedYears(v value) (string, error) {
	years, err := v.years()
	if err != nil || years.First < 1000 || years.Last > maxYear {
		return "", v.expected(`a year, or a span such as "2015-2019"`)
	}
	return fmt.Sprint(years.First, "-", years.Last), nil
}

func oddWindow(v value) (int, error) {
	n, err := whole(1, maxYear)(v)
	if err == nil && n%2 == 0 {
		err = v.expected("an odd number, so that the window has a middle year")
	}
	return n, err
}

func encodingName(v value) (string, error) {
	name, _ := v.text()
	if _, err := htmlindex.Get(name); err != nil {
		return "", v.expected("the name of an encoding, such as windows-1250, shift_jis or utf-8")
	}
	return name, nil
}

// openAge takes the start of an open age group, such as 85 or "85+".
func openAge(v value) (int, error) {
	age, err := whole(5, maxAge)(value{raw: strings.TrimSuffix(fmt.Sprint(v.raw), "+")})
	if err == nil && age%5 != 0 {
		err = v.expected("an open age that is a multiple of 5")
	}
	return age, err
}
