package outputs

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"lifespan/measures"
)

var sample = declare("sample", "", cols{{"name", Text, "", ""}, {"year_from", Integer, "", ""}},
	cols{{"gini", Double, "", ""}, {"ex", Double, "", ""}, {"late", Double, "", ""}, {"open", Boolean, "", ""}})

// The fields are in another order than the columns, and ex comes before gini among the measures.
type sampleColumns struct {
	Open     BoolColumn
	Late     FloatColumn
	Measures MeasureColumns
	YearFrom IntColumn
	Name     TextColumn
}

func bound(t *testing.T) (*Rows, *sampleColumns) {
	rows, c := NewRows(sample), &sampleColumns{}
	if err := rows.Bind(c); err != nil {
		t.Fatal(err)
	}
	return rows, c
}

func printed(rows *Rows) (text string) {
	record := rows.record()
	for _, column := range record.Columns() {
		for i := range column.Len() {
			text += column.ValueStr(i) + " "
		}
	}
	return text
}

func TestValuesReachTheirColumnsByNameOrByPosition(t *testing.T) {
	const want = "a a 1990 (null) 0.1 0.1 80 80 2 (null) true true "
	rows, c := bound(t)
	rows.Add(2)
	c.Open.Set(true)
	c.Late.SetEach([]float64{2, math.Inf(1)})
	c.Measures.Set([]float64{measures.Ex: 80, measures.Gini: 0.1})
	c.YearFrom.SetEach([]float64{1990, math.NaN()})
	c.Name.Set("a")
	if got := printed(rows); got != want {
		t.Errorf("by name: %s", got)
	}
	rows.Reset()
	rows.Add(2).Texts([]string{"a", "a"}).Ints([]float64{1990, math.NaN()}).Float(0.1).Floats([]float64{80, 80})
	copy(rows.Space(), []float64{2, math.NaN()})
	if got := printed(rows.Bool(true)); got != want {
		t.Errorf("by position: %s", got)
	}
}

func TestBindNeedsEachColumnAndNoOther(t *testing.T) {
	for want, columns := range map[string]any{
		"expected a pointer":                  sampleColumns{},
		"sample.year_from has no field":       &struct{ Name TextColumn }{},
		"no DOUBLE column for the field Name": &struct{ Name FloatColumn }{},
		"no DOUBLE column for the field Early": &struct {
			sampleColumns
			Early FloatColumn
		}{},
	} {
		if err := NewRows(sample).Bind(columns); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAColumnMustBeFilledOnce(t *testing.T) {
	for want, fill := range map[string]func(*Rows, *sampleColumns){
		"sample.year_from was not filled": func(rows *Rows, _ *sampleColumns) { rows.Add(1) },
		"sample.name was filled twice":    func(_ *Rows, c *sampleColumns) { c.Name.Set("b") },
		"fewer values":                    func(_ *Rows, c *sampleColumns) { c.Late.SetEach(make([]float64, 1, 2)) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want a panic with %q", got, want)
				}
			}()
			rows, c := bound(t)
			rows.Add(2)
			c.Name.Set("a")
			fill(rows, c)
		}()
	}
}
