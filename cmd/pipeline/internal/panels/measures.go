package panels

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/summary"
	"lifespan/outputs"
	"lifespan/transform"
)

type measuresTable struct {
	keyed
	LastYear, Age outputs.IntColumn
	Measures      outputs.MeasureColumns
	Flags         outputs.TextColumn
}

type measuresByAgeTable struct {
	keyed
	Age, AgeTo outputs.IntColumn
	Measures   outputs.MeasureColumns
}

type lifeTablesTable struct {
	keyed
	Age, Width                                  outputs.IntColumn
	Mx, Qx, Ax, Lx, Dx, PersonYears, Ex, Lorenz outputs.FloatColumn
}

type thresholdsTable struct {
	keyed
	Measures outputs.MeasureColumns
}

type sensitivitiesTable struct {
	keyed
	Age      outputs.IntColumn
	Measures outputs.MeasureColumns
}

type standardErrorsTable struct {
	keyed
	Measures outputs.MeasureColumns
}

type standardErrorsByAgeTable struct {
	keyed
	Age, AgeTo outputs.IntColumn
	Measures   outputs.MeasureColumns
}

type thresholdFunctionsTable struct {
	keyed
	Age                         outputs.IntColumn
	Rho, W, BigW, D, H, MeanAge outputs.FloatColumn
}

// unknownErrors stands for standard errors that cannot be had.
var unknownErrors = measures.CoreValues(slices.Repeat([]float64{math.NaN()}, int(measures.NumCore)))

// measure fills the tables that need one life table at a time, and keeps in s what later steps need.
func (w *Worker) measure(s *series) {
	tables := tablesOf(s.years)
	s.observations = make([]Observation, len(tables))
	var spans []measures.Span
	var widths []float64
	w.calculator.Each(tables, func(i int, e *measures.Evaluation) {
		y, o := &s.years[i].LifeTable, &s.observations[i]
		if i == 0 || !slices.Equal(y.Age, tables[i-1].Age) {
			spans = w.spans(y.Age)
			widths = widthsOf(y.Age)
		}
		s.years[i].take(e)
		o.Observation = summary.Observation{
			Population: s.Population, Year: y.Year, LastYear: y.LastYear, Values: e.Values(),
		}
		o.Thresholds = s.years[i].thresholds
		o.NewLayout = i > 0 && study.UnlikeLayouts(&s.years[i-1].Side, &s.years[i].Side)
		o.FirstAge, o.Flags = y.Age[0], y.Flags
		w.levels(s.Key, o)
		complete := w.checkNulls(s.Key, y, &o.Values, y.Age[0])
		w.byAge(s.Key, y, e, spans, complete)
		w.lifeTable(s.Key, y, e, widths)
		w.sensitivities(s.Key, y, e)
		w.standardErrors(&s.years[i], e, spans)
		w.thresholdFunctions(s, i, e)
	})
	w.noteMissingModes(s)
	w.checkOmegaYears(s)
}

// noteMissingModes says once in which years a series has no modal age at death.
func (w *Worker) noteMissingModes(s *series) {
	var withoutMode []int
	for i := range s.observations {
		if o := &s.observations[i]; math.IsNaN(o.Values[measures.Mode]) {
			withoutMode = append(withoutMode, o.Year)
		}
	}
	w.noteNulls(s.Key, withoutMode, "mode is null", "the table's deaths have no peak between the ages of 30 and 105")
}

// checkOmegaYears warns of the first year of a series that the table of omegas does not reach.
func (w *Worker) checkOmegaYears(s *series) {
	for _, y := range s.observations {
		if _, covered := w.Omega(y.Year); !covered {
			w.report(parsed.Warning, s.Key, y.Year,
				"%s does not reach to this year, so the omega of its nearest year is used; "+
					"likewise for other such years", w.Measures.OmegaFile)
			return
		}
	}
}

// levels fills a life table's rows of measures and thresholds.
func (w *Worker) levels(key parsed.Key, o *Observation) {
	if t := &w.tables.measures; t.wanted {
		t.add(key, o.Year, 1)
		t.LastYear.Set(o.LastYear)
		t.Age.Set(int(o.FirstAge))
		t.Measures.Set(o.Values[:])
		t.Flags.Set(strings.Join(o.Flags, ","))
	}
	if t := &w.tables.thresholds; t.wanted {
		t.add(key, o.Year, 1)
		t.Measures.Set(o.Thresholds[:])
	}
}

// lifeTable fills a life table's rows of life_tables. The kernel writes straight into the columns' memory.
func (w *Worker) lifeTable(key parsed.Key, y *transform.Year, e *measures.Evaluation, widths []float64) {
	t := &w.tables.lifeTables
	if !t.wanted {
		return
	}
	t.add(key, y.Year, len(y.Age))
	c := e.Columns(measures.Columns{
		Qx: t.Qx.Room(), Lx: t.Lx.Room(), Dx: t.Dx.Room(), PersonYears: t.PersonYears.Room(), Ex: t.Ex.Room(),
		Lorenz: t.Lorenz.Room(),
	})
	t.Age.SetEach(y.Age)
	t.Width.SetEach(widths)
	t.Mx.SetEach(y.Mx)
	t.Qx.SetEach(c.Qx)
	t.Ax.SetEach(y.Ax)
	t.Lx.SetEach(c.Lx)
	t.Dx.SetEach(c.Dx)
	t.PersonYears.SetEach(c.PersonYears)
	t.Ex.SetEach(c.Ex)
	t.Lorenz.SetEach(c.Lorenz)
}

// sensitivities fills a life table's rows of sensitivities.
func (w *Worker) sensitivities(key parsed.Key, y *transform.Year, e *measures.Evaluation) {
	t := &w.tables.sensitivities
	if !t.wanted {
		return
	}
	t.add(key, y.Year, len(y.Age))
	t.Age.SetEach(y.Age)
	for m := range measures.NumCore {
		column := t.Measures[m]
		column.SetEach(e.Sensitivity(column.Room(), m))
	}
}

// standardErrors fills a life table's rows of standard_errors and standard_errors_by_age.
func (w *Worker) standardErrors(y *measured, e *measures.Evaluation, spans []measures.Span) {
	if y.Exposure == nil {
		return
	}
	if t := &w.tables.standardErrors; t.wanted {
		t.add(y.Key, y.Year, 1)
		t.Measures.Set(y.errors[:])
	}
	t := &w.tables.standardErrorsByAge
	if !t.wanted {
		return
	}
	for _, span := range spans {
		if errors, ok := e.StandardErrorsOver(span, y.Exposure); ok {
			t.add(y.Key, y.Year, 1)
			t.Age.Set(int(span.From))
			t.AgeTo.Set(cmp.Or(int(span.To), outputs.Null))
			t.Measures.Set(errors[:])
		}
	}
}

// thresholdFunctions fills the rows of threshold_functions for a series' i-th life table.
func (w *Worker) thresholdFunctions(s *series, i int, e *measures.Evaluation) {
	t, y := &w.tables.thresholdFunctions, &s.years[i].LifeTable
	if !t.wanted {
		return
	}
	var before transform.Year
	if i > 0 && w.follows(&s.years[i-1], &s.years[i]) {
		before = s.years[i-1].LifeTable
	}
	f := e.ThresholdFunctions()
	t.add(s.Key, y.Year, len(y.Age))
	t.Age.SetEach(y.Age)
	yearsApart := float64(y.Year+y.LastYear-before.Year-before.LastYear) / 2 // from middle to middle
	t.Rho.SetEach(measures.Improvement(before.Table, y.Table, yearsApart))
	t.W.SetEach(f.Weight)
	t.BigW.SetEach(f.EqualityWeight)
	t.D.SetEach(f.D)
	t.H.SetEach(f.H)
	t.MeanAge.SetEach(f.MeanAge)
}

// widthsOf returns the width of each age interval, and NaN for the open one.
func widthsOf(ages []float64) []float64 {
	widths := make([]float64, len(ages))
	for i, x := range ages[1:] {
		widths[i] = x - ages[i]
	}
	widths[len(ages)-1] = math.NaN()
	return widths
}

// spans returns the spans that the settings ask of a table with these ages, in the order of rows.
func (w *Worker) spans(ages []float64) (spans []measures.Span) {
	for _, x := range ages {
		if w.Measures.AllAges || slices.Contains(w.Measures.Ages, int(x)) {
			spans = append(spans, measures.Span{From: x})
		}
	}
	for _, r := range w.Measures.Ranges {
		spans = append(spans, measures.Span{From: float64(r.From), To: float64(r.To)})
	}
	slices.SortFunc(spans, func(a, b measures.Span) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(cmp.Or(a.To, math.Inf(1)), cmp.Or(b.To, math.Inf(1))))
	})
	return slices.Compact(spans)
}

// byAge fills a life table's rows of measures_by_age. If watchNulls is set, it warns of the first
// start age that lacks a measure.
func (w *Worker) byAge(
	key parsed.Key, y *transform.Year, e *measures.Evaluation, spans []measures.Span, watchNulls bool,
) {
	t := &w.tables.measuresByAge
	if !t.wanted {
		return
	}
	for _, span := range spans {
		values, ok := e.Over(span)
		if !ok {
			continue
		}
		t.add(key, y.Year, 1)
		t.Age.Set(int(span.From))
		t.AgeTo.Set(cmp.Or(int(span.To), outputs.Null))
		t.Measures.Set(values[:])
		if watchNulls && span.To == 0 {
			watchNulls = w.checkNulls(key, y, &values, span.From)
		}
	}
}

// checkNulls reports whether every measure from an age has a value, and warns if not.
func (w *Worker) checkNulls(key parsed.Key, y *transform.Year, v *measures.Values, from float64) bool {
	if !floats.HasNaN(v[:measures.Mode]) { // a table may well have no mode
		return true
	}
	if mean := from + v[measures.Ex]; mean >= y.Omega {
		w.report(parsed.Warning, key, y.Year,
			"omega, %g, is not above the mean age at death from age %g, %.2f, "+
				"so the normalized measures are null there; raise measures.omega", y.Omega, from, mean)
		return false
	}
	var null []string
	for m := range measures.Mode {
		if math.IsNaN(v[m]) {
			null = append(null, m.String())
		}
	}
	w.report(parsed.Warning, key, y.Year, "from age %g, %s would be outside the possible range and is null; "+
		"too many outlive measures.omega, or the table has an extreme rate there",
		from, strings.Join(null, ", "))
	return false
}
