package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// commonAges returns the interval starts that both grids have.
func commonAges(a, b []float64) []float64 {
	if slices.Equal(a, b) {
		return a
	}
	return slices.DeleteFunc(slices.Clone(a), func(x float64) bool {
		_, found := slices.BinarySearch(b, x)
		return !found
	})
}

// regroup adds counts up from their own ages to coarser ones with the same first age.
func regroup(counts []float64, own, coarse []float64) []float64 {
	if len(own) == len(coarse) {
		return counts
	}
	sums := make([]float64, len(coarse))
	g := 0
	for i, x := range own {
		if g+1 < len(coarse) && x >= coarse[g+1] {
			g++
		}
		sums[g] += counts[i]
	}
	return sums
}

// countColumns are those that can be added up.
var countColumns = []parsed.Column{parsed.Deaths, parsed.Exposure, parsed.Births, parsed.Suppressed, parsed.Weight}

// onAges returns a table's counts, with their causes, on coarser ages.
func onAges(t parsed.Table, ages []float64) parsed.Table {
	result := t
	result.Age = ages
	result.Values = [parsed.NumColumns][]float64{}
	result.Lines = nil
	result.Causes = nil
	for i, x := range t.Age {
		if n := len(result.Lines); n < len(ages) && ages[n] == x && i < len(t.Lines) {
			result.Lines = append(result.Lines, t.Lines[i])
		}
	}
	for _, c := range countColumns {
		if t.Values[c] != nil {
			result.Values[c] = regroup(t.Values[c], t.Age, ages)
		}
	}
	for _, cause := range t.Causes {
		values := regroup(cause.Values, t.Age, ages)
		result.Causes = append(result.Causes, parsed.Cause{Name: cause.Name, Values: values})
	}
	return result
}

// sum adds up tables of counts on their common ages. It reports false if they start or end
// at different ages. The sum has causes if all the tables do.
func sum(tables []parsed.Table) (parsed.Table, bool) {
	if len(tables) == 1 {
		return tables[0], true
	}
	ages := tables[0].Age
	for _, t := range tables {
		if t.Age[0] != ages[0] || t.End != tables[0].End {
			return parsed.Table{}, false
		}
		ages = commonAges(ages, t.Age)
	}
	add := func(total, counts []float64) []float64 {
		if total == nil {
			return slices.Clone(counts)
		}
		if counts != nil {
			floats.Add(total, counts)
		}
		return total
	}
	total := onAges(tables[0], ages)
	total.Values = [parsed.NumColumns][]float64{}
	total.Causes = nil
	causes := map[string][]float64{}
	for _, t := range tables {
		t = onAges(t, ages)
		for _, c := range countColumns {
			total.Values[c] = add(total.Values[c], t.Values[c])
		}
		for _, cause := range t.Causes {
			causes[cause.Name] = add(causes[cause.Name], cause.Values)
		}
	}
	if slices.ContainsFunc(tables, func(t parsed.Table) bool { return t.Values[parsed.Weight] == nil }) {
		total.Values[parsed.Weight] = nil
	}
	if !slices.ContainsFunc(tables, func(t parsed.Table) bool { return t.Causes == nil }) {
		total.Causes = sortedCauses(causes)
	}
	return total, true
}

// sumOverYears adds up the tables that cover exactly the years of t, and reports whether there are such tables and
// they can be added. The tables must be in the order of their years.
func sumOverYears(tables []parsed.Table, t *parsed.Table) (parsed.Table, bool) {
	first, _ := slices.BinarySearchFunc(tables, *t, byFirstYear)
	for i, due := first, t.Year; i < len(tables) && tables[i].Year == due; i++ {
		if tables[i].LastYear == t.LastYear {
			return sum(tables[first : i+1])
		}
		due = tables[i].LastYear + 1
	}
	return parsed.Table{}, false
}

func byFirstYear(a, b parsed.Table) int { return a.Year - b.Year }

// onePerYear returns the first of the tables that start in each year, in the order of years. It overwrites tables.
func onePerYear(tables []parsed.Table) []parsed.Table {
	slices.SortStableFunc(tables, byFirstYear)
	return slices.CompactFunc(tables, func(a, b parsed.Table) bool { return a.Year == b.Year })
}

// rowsOf returns a table with only its rows from first up to end.
func rowsOf(t parsed.Table, first, end int) parsed.Table {
	t.Age = t.Age[first:end]
	t.Lines = t.Lines[min(first, len(t.Lines)):]
	for c, values := range t.Values {
		if values != nil {
			t.Values[c] = values[first:end]
		}
	}
	t.Causes = slices.Clone(t.Causes)
	for c := range t.Causes {
		t.Causes[c].Values = t.Causes[c].Values[first:end]
	}
	return t
}

// startAt returns a table's rows from an age on.
func startAt(t parsed.Table, age float64) parsed.Table {
	first, _ := slices.BinarySearch(t.Age, age)
	return rowsOf(t, first, len(t.Age))
}

// endAt returns a table's rows below an age, at which it then ends.
func endAt(t parsed.Table, end float64) parsed.Table {
	n, _ := slices.BinarySearch(t.Age, end)
	t.End, t.Unlabelled = end, false
	return rowsOf(t, 0, n)
}

// firstMissing returns the position of the first NaN, which stands for an empty cell, or -1.
func firstMissing(values []float64) int { return slices.IndexFunc(values, math.IsNaN) }

// allMissing reports whether a column is absent or has only empty cells.
func allMissing(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
}

// at returns a column's value, or NaN if the table lacks the column.
func at(t *parsed.Table, c parsed.Column, i int) float64 {
	if t.Values[c] == nil {
		return math.NaN()
	}
	return t.Values[c][i]
}
