package compare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/cmd/pipeline/internal/study"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/measures/decompose"
)

// A pair is two tables in the order in which they are decomposed. sign is -1 if that is not the user's.
type pair struct {
	design *study.Design
	sides  [2]side
	span   measures.Span
	sign   float64
}

func (p *pair) tables() decompose.Pair {
	return decompose.Pair{From: p.sides[0].Table, To: p.sides[1].Table}
}

// A split holds contributions by part, measure and age. Each part has the labels of its Row.
type split struct {
	*pair
	measures      []measures.Measure
	ages          []float64
	parts         []Row
	contributions [][][]float64
	remainder     []float64

	// errors gives the standard errors of the numbers that byAge or byArriaga lists. It is nil if they are not
	// known.
	errors *decompose.Errors
	// variances holds the variances of the causes' or subgroups' contributions, by part, measure and age.
	variances [][][]float64
}

// split decomposes some of a request's measures.
func (p *pair) split(r Request, list []measures.Measure) (s *split, err error) {
	s = &split{pair: p, measures: list}
	if r.Method == Arriaga {
		return s, s.differentiate(s.byArriaga)
	}
	o := p.design.DecomposeOptions()
	o.Method, o.Measures, o.Span, o.Thorough = r.Method, list, &p.span, true
	d, err := decompose.New(o)
	if err == nil {
		err = s.differentiate(func(tables decompose.Pair) ([]float64, error) { return s.byAge(d, tables) })
	}
	switch {
	case err != nil:
	case r.By == ByCause:
		err = s.byCause(d)
	case r.By == BySubgroup:
		err = s.bySubgroup(d)
	}
	return s, err
}

// differentiate fills the split by calling fill. If the tables have exposures and share no deaths, it first
// finds the standard errors of the numbers that fill returns. That calls fill on changed tables, so the call on
// the true ones comes last.
func (s *split) differentiate(fill func(decompose.Pair) ([]float64, error)) (err error) {
	from, to := &s.sides[0].Side, &s.sides[1].Side
	if from.Exposure != nil && to.Exposure != nil && study.Independent(from, to) {
		s.errors, err = decompose.NewErrors(s.tables(), [2][]float64{from.Exposure, to.Exposure}, fill)
	}
	if err == nil {
		_, err = fill(s.tables())
	}
	return err
}

// byAge fills the split, and lists each measure's contributions and then its whole difference.
func (s *split) byAge(d *decompose.Decomposer, tables decompose.Pair) (numbers []float64, err error) {
	r, err := d.ByAge(tables.From, tables.To)
	if err != nil {
		return nil, err
	}
	s.ages, s.parts, s.contributions, s.remainder = slices.Clone(r.Age), []Row{{}}, [][][]float64{nil}, r.Remainder
	for j, contributions := range r.Contribution {
		s.contributions[0] = append(s.contributions[0], slices.Clone(contributions))
		numbers = append(append(numbers, contributions...), r.To[j]-r.From[j])
	}
	return numbers, nil
}

// byArriaga is byAge for ex alone, and then lists the direct and the indirect parts.
func (s *split) byArriaga(tables decompose.Pair) ([]float64, error) {
	a, err := decompose.ByArriaga(tables.From, tables.To, s.span)
	if err != nil {
		return nil, err
	}
	s.ages, s.parts = a.Age, []Row{{Effect: Direct}, {Effect: Indirect}}
	s.contributions = [][][]float64{{a.Direct}, {a.Indirect}}
	s.remainder = nil
	// Merging age groups keeps life expectancy, so a remainder below this is only rounding.
	const rounding = 1e-9
	if math.Abs(a.Remainder) > rounding {
		s.remainder = []float64{a.Remainder}
	}
	both := floats.AddTo(make([]float64, len(a.Age)), a.Direct, a.Indirect)
	return slices.Concat(both, []float64{floats.Sum(both) + a.Remainder}, a.Direct, []float64{0}, a.Indirect), nil
}

// byCause replaces a split by age with one that has a part for each cause that someone died of.
func (s *split) byCause(d *decompose.Decomposer) error {
	for _, one := range s.sides {
		if one.Shares == nil {
			return fmt.Errorf("%s has no causes of death; compare by age", one.Name())
		}
	}
	tables, names := study.WithCauses(&s.sides[0].Side, &s.sides[1].Side)
	r, contributions, err := d.ByCause(tables[0], tables[1])
	if err != nil {
		return err
	}
	s.parts, s.contributions, s.remainder = nil, nil, r.Remainder
	var listed []int // the causes that someone died of
	for c, name := range names {
		if slices.Max(tables[0].Shares[c])+slices.Max(tables[1].Shares[c]) == 0 {
			continue
		}
		s.parts, s.contributions = append(s.parts, Row{Cause: name}), append(s.contributions, contributions[c])
		listed = append(listed, c)
	}
	s.setVariances(func(part, side, i int) []source {
		share := tables[side].Shares[listed[part]][i]
		return []source{{share, 1}, {1 - share, 0}}
	})
	return nil
}

// bySubgroup replaces a split by age with one whose parts are composition and then each subgroup's mortality.
func (s *split) bySubgroup(d *decompose.Decomposer) error {
	names := study.Union(study.Subgroups(s.sides[0].series), study.Subgroups(s.sides[1].series))
	var mixtures [2]*decompose.Mixture
	for i, one := range s.sides {
		mixtures[i] = s.design.Mixtures(one.series, names)[one.Year]
		if mixtures[i] == nil {
			return fmt.Errorf("%s has no subgroups with deaths and exposures; compare by age", one.Name())
		}
	}
	e, err := d.BySubgroup(*mixtures[0], *mixtures[1])
	if err != nil {
		return err
	}
	if !slices.Equal(e.Age, s.ages) {
		s.errors = nil
	}
	s.ages, s.remainder = e.Age, e.Remainder
	s.parts = []Row{{Subgroup: parsed.All, Effect: Composition}}
	s.contributions = append([][][]float64{e.Composition}, e.Mortality...)
	for _, name := range names {
		s.parts = append(s.parts, Row{Subgroup: name, Effect: Mortality})
	}
	// Each effect is a weighted sum of the subgroups' rates: composition by half the change in their
	// shares of the people, and a subgroup's mortality by the mean of its two.
	s.setVariances(func(part, side, i int) (sources []source) {
		people, deaths := sharesIn(mixtures[side], s.sides[side].Age, i)
		others, _ := sharesIn(mixtures[1-side], s.sides[side].Age, i)
		for g := range names {
			one := source{share: deaths[g]}
			switch {
			case !(people[g] > 0 && deaths[g] > 0 && others[g] >= 0):
				continue // nobody is there, or nobody died
			case part == 0:
				one.factor = (people[g] - others[g]) / 2 / people[g]
			case part == g+1:
				one.factor = (people[g] + others[g]) / 2 / people[g]
			}
			sources = append(sources, one)
		}
		return sources
	})
	return nil
}
