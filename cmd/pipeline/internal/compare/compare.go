package compare

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
)

// The effects of a split by subgroup, as the column effect has them.
const (
	Mortality   = "mortality"
	Composition = "composition"
)

// A Row is a row of the table comparisons. The dimensions that it does not use are empty.
type Row struct {
	Measure                 measures.Measure
	Age                     *int // nil for what no age accounts for
	Cause, Subgroup, Effect string
	Contribution            float64
}

// A Result is a difference, decomposed. Its keys are complete.
type Result struct {
	Request
	From, To Key // in place of the request's wishes
	Span     measures.Span
	Values   [2]measures.Values // of From and To
	// Rows come by measure and age, and then by cause or subgroup.
	Rows []Row
	// Dominant is the side whose Lorenz curve lies above the other's: 0, 1, or -1 for neither.
	Dominant int
	// Omega is the set maximal lifespan, and Crossing the one at which the two swap rank, or NaN.
	Omega, Crossing float64
}

// Run makes the comparison.
func (r Request) Run(design *study.Design, in Input) (*Result, error) {
	from, errFrom := in.find(design, r.From)
	to, errTo := in.find(design, r.To)
	if err := errors.Join(errFrom, errTo); err != nil {
		return nil, err
	}
	result := &Result{Request: r, Span: measures.Span{From: from.table.Age[0]}}
	result.From, result.To = from.Key, to.Key
	result.Name = cmp.Or(r.Name, fmt.Sprint(to.Key, " less ", from.Key))
	if r.Ages != nil {
		result.Span = measures.Span{From: float64(r.Ages.From), To: float64(r.Ages.To)}
	} else if from.table.Age[0] != to.table.Age[0] {
		return nil, fmt.Errorf("%s starts at age %g and %s at %g; give ages that both have, such as %g+",
			from.Key, from.table.Age[0], to.Key, to.table.Age[0], max(from.table.Age[0], to.table.Age[0]))
	}
	if err := result.evaluate(design.Options, [2]side{from, to}); err != nil {
		return nil, err
	}
	d, err := decompose.New(decompose.Options{Options: design.Options, Method: r.Method, Measures: r.Measures, Span: &result.Span, Thorough: true})
	if err != nil {
		return nil, err
	}
	// One order for both directions, so that swapping them flips the signs to the last bit.
	sign := 1.0
	if cmp.Or(from.Compare(to.Key.Key), from.Year-to.Year) > 0 {
		from, to = to, from
		sign = -1
	}
	var s split
	switch r.By {
	case ByCause:
		s, err = byCause(d, from, to)
	case BySubgroup:
		s, err = bySubgroup(design, d, from, to)
	default:
		s, err = byAge(d, from, to)
	}
	result.Rows = s.rows(r.Measures, sign)
	return result, err
}

func (r *Result) evaluate(o measures.Options, sides [2]side) error {
	var curves [2]measures.Lorenz
	var standings [2]measures.Standing
	for i, s := range sides {
		e, err := measures.Evaluate(s.table.Table, o)
		if err != nil {
			return err
		}
		var ok bool
		r.Values[i], ok = e.Over(r.Span)
		if !ok {
			return fmt.Errorf("the ages must start and end where an age interval of %s starts; those are %v", s.Key, s.table.Age)
		}
		curves[i], _ = e.Lorenz(r.Span)
		standings[i] = o.Standing(&r.Values[i], r.Span.From)
		r.Omega = max(r.Omega, s.table.Omega)
	}
	r.Dominant = slices.Index([]bool{curves[0].Dominates(curves[1]), curves[1].Dominates(curves[0])}, true)
	r.Crossing = math.NaN()
	if r.Span.To == 0 {
		r.Crossing = measures.Crossing(standings[0], standings[1], r.Omega)
	}
	return nil
}

// A split holds contributions by part, measure and age. Each part has the labels of its Row.
type split struct {
	ages          []float64
	parts         []Row
	contributions [][][]float64
	remainder     []float64
}

func (s split) rows(list []measures.Measure, sign float64) (rows []Row) {
	signed := func(x float64) float64 { return sign*x + 0 } // adding 0 turns -0 into 0
	for j, m := range list {
		for i, age := range s.ages {
			for p, row := range s.parts {
				row.Measure = m
				row.Age = new(int(age))
				row.Contribution = signed(s.contributions[p][j][i])
				rows = append(rows, row)
			}
		}
		if s.remainder != nil {
			rows = append(rows, Row{Measure: m, Contribution: signed(s.remainder[j])})
		}
	}
	return rows
}

func byAge(d *decompose.Decomposer, from, to side) (split, error) {
	r, err := d.ByAge(from.table.Table, to.table.Table)
	if err != nil {
		return split{}, err
	}
	return split{r.Age, []Row{{}}, [][][]float64{r.Contribution}, r.Remainder}, nil
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func byCause(d *decompose.Decomposer, from, to side) (s split, err error) {
	sides := [2]side{from, to}
	tables := [2]decompose.CauseTable{{Table: from.table.Table}, {Table: to.table.Table}}
	for _, one := range sides {
		if one.table.Shares == nil {
			return s, fmt.Errorf("%s has no causes of death; compare by age", one.Key)
		}
	}
	causes := [2][]string{from.series.Causes(), to.series.Causes()}
	for _, name := range union(causes[0], causes[1]) {
		var shares [2][]float64
		for i, one := range sides {
			shares[i] = make([]float64, len(one.table.Age))
			if c := slices.Index(causes[i], name); c >= 0 {
				shares[i] = one.table.Shares[c]
			}
		}
		if slices.Max(shares[0])+slices.Max(shares[1]) > 0 {
			s.parts = append(s.parts, Row{Cause: name})
			tables[0].Shares = append(tables[0].Shares, shares[0])
			tables[1].Shares = append(tables[1].Shares, shares[1])
		}
	}
	r, contributions, err := d.ByCause(tables[0], tables[1])
	if err != nil {
		return split{}, err
	}
	return split{r.Age, s.parts, contributions, r.Remainder}, nil
}

func bySubgroup(design *study.Design, d *decompose.Decomposer, from, to side) (s split, err error) {
	names := union(study.Subgroups(from.series), study.Subgroups(to.series))
	var mixtures [2]*decompose.Mixture
	for i, one := range [2]side{from, to} {
		mixtures[i] = design.Mixtures(one.series, names)[one.Year]
		if mixtures[i] == nil {
			return s, fmt.Errorf("%s has no subgroups with deaths and exposures; compare by age", one.Key)
		}
	}
	e, err := d.BySubgroup(*mixtures[0], *mixtures[1])
	if err != nil {
		return s, err
	}
	s = split{e.Age, []Row{{Subgroup: parsed.All, Effect: Composition}}, append([][][]float64{e.Composition}, e.Mortality...), e.Remainder}
	for _, name := range names {
		s.parts = append(s.parts, Row{Subgroup: name, Effect: Mortality})
	}
	return s, nil
}
