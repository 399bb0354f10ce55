package panels

import (
	"cmp"
	"math"
	"slices"

	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/outputs"
	"lifespan/transform"
)

var unknown = measures.CoreValues(slices.Repeat([]float64{math.NaN()}, int(measures.NumCore)))

// measure fills the tables that need one life table at a time.
func (w *Worker) measure(s *series) {
	tables := make([]measures.Table, len(s.years))
	for i, y := range s.years {
		tables[i] = y.Table
	}
	s.observations = make([]Observation, len(tables))
	s.errors = make([]measures.CoreValues, len(tables))
	wantsErrors := w.wants(outputs.StandardErrors, outputs.Changes)
	var spans []measures.Span
	var widths []float64
	w.calculator.Each(tables, func(i int, e *measures.Evaluation) {
		y, o := &s.years[i], &s.observations[i]
		if i == 0 || !slices.Equal(y.Age, tables[i-1].Age) {
			spans = w.spans(y.Age)
			widths = widthsOf(y.Age)
		}
		o.Population = s.Population
		o.Year = y.Year
		o.LastYear = y.LastYear
		o.FirstAge = y.Age[0]
		o.Values = e.Values()
		o.Thresholds = e.Thresholds()
		if rows := w.add(outputs.Measures, s.Key, y.Year, 1); rows != nil {
			rows.Int(y.LastYear, int(o.FirstAge)).Float(o.Values[:]...)
		}
		if rows := w.add(outputs.Thresholds, s.Key, y.Year, 1); rows != nil {
			rows.Float(o.Thresholds[1:]...)
		}
		normalized := w.checkOmega(s.Key, y, &o.Values, y.Age[0])
		w.byAge(s.Key, y, e, spans, normalized)
		if rows := w.add(outputs.LifeTables, s.Key, y.Year, len(y.Age)); rows != nil {
			var c measures.Columns
			c.Qx = rows.Ints(y.Age).Ints(widths).Floats(y.Mx).Space()
			c.Lx = rows.Floats(y.Ax).Space()
			c.Dx = rows.Space()
			c.PersonYears = rows.Space()
			c.Ex = rows.Space()
			c.Lorenz = rows.Space()
			e.Columns(c)
		}
		if rows := w.add(outputs.Sensitivities, s.Key, y.Year, len(y.Age)); rows != nil {
			rows.Ints(y.Age)
			for m := range measures.NumCore {
				e.Sensitivity(rows.Space(), m)
			}
		}
		s.errors[i] = unknown
		if y.Exposure != nil && wantsErrors {
			s.errors[i] = e.StandardErrors(y.Exposure)
			if rows := w.add(outputs.StandardErrors, s.Key, y.Year, 1); rows != nil {
				rows.Float(s.errors[i][:]...)
			}
		}
	})
	if i := slices.IndexFunc(s.years, func(y transform.Year) bool { _, covered := w.Omega(y.Year); return !covered }); i >= 0 {
		w.report(parsed.Warning, s.Key, s.years[i].Year, "%s does not reach to this year, so the omega of its nearest year is used; likewise for other such years", w.Measures.OmegaFile)
	}
}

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

func (w *Worker) byAge(key parsed.Key, y *transform.Year, e *measures.Evaluation, spans []measures.Span, watchOmega bool) {
	if !w.wants(outputs.MeasuresByAge) {
		return
	}
	for _, span := range spans {
		if values, ok := e.Over(span); ok {
			w.add(outputs.MeasuresByAge, key, y.Year, 1).Int(int(span.From), cmp.Or(int(span.To), outputs.Null)).Float(values[:]...)
			watchOmega = watchOmega && (span.To != 0 || w.checkOmega(key, y, &values, span.From))
		}
	}
}

// checkOmega reports whether the normalized measures from an age are defined, and warns if not.
func (w *Worker) checkOmega(key parsed.Key, y *transform.Year, v *measures.Values, from float64) bool {
	if !math.IsNaN(v[measures.GiniNorm]) {
		return true
	}
	w.report(parsed.Warning, key, y.Year, "omega, %g, is not above the mean age at death from age %g, %.2f, so the normalized measures are null there; raise measures.omega",
		y.Omega, from, from+v[measures.Ex])
	return false
}
