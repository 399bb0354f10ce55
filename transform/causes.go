package transform

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lifespan/ingest/parsed"
)

// shares returns each cause's share of the deaths at the life table's ages, by cause and then by age.
// It is nil if the year has no causes.
//
// An age has the shares of the input's groups that it covers, or lies in. If the table has a rate
// there but nobody died, as where a curve was fitted, the nearest ages with deaths lend theirs.
func (y *builtYear) shares(names []string) [][]float64 {
	t := y.source
	if t.Causes == nil {
		return nil
	}
	if y.unnarrowed != nil && !y.fromDeaths() {
		return y.narrowShares(names)
	}
	shares := make([][]float64, len(names))
	for c := range shares {
		shares[c] = make([]float64, len(y.Age))
	}
	for i := range y.Age {
		first, end := y.groups(i)
		total := causesSum(t.Causes, first, end)
		for total == 0 && y.Mx[i] > 0 && end-first < len(t.Age) {
			first, end = max(first-1, 0), min(end+1, len(t.Age))
			total = causesSum(t.Causes, first, end)
		}
		for n, cause := range t.Causes {
			if total > 0 {
				c, _ := slices.BinarySearch(names, cause.Name)
				shares[c][i] = causesSum(t.Causes[n:n+1], first, end) / total
			}
		}
	}
	return shares
}

// fromDeaths reports whether the year's table was estimated, and its causes are counts that can be added up.
func (y *builtYear) fromDeaths() bool {
	return y.Origin != nil && y.Origin.Exposure != nil && y.source.Values[parsed.Deaths] != nil
}

// groups returns the range of the input's age groups that the table's interval i stands for. Counts
// of finer groups are all its own, but rates cannot be added up.
func (y *builtYear) groups(i int) (first, end int) {
	t := y.source
	first, exact := slices.BinarySearch(t.Age, y.Age[i])
	if !exact {
		first--
	}
	if t.Values[parsed.Deaths] == nil {
		return first, first + 1
	}
	end = len(t.Age)
	if i+1 < len(y.Age) {
		end, _ = slices.BinarySearch(t.Age, y.Age[i+1])
	}
	return first, end
}

// causesSum adds up the values of some causes in the age groups from first up to end.
func causesSum(causes []parsed.Cause, first, end int) (sum float64) {
	for _, cause := range causes {
		sum += floats.Sum(cause.Values[first:end])
	}
	return sum
}

// sortedCauses returns a cause for each name and its values, sorted by name.
func sortedCauses(byName map[string][]float64) (causes []parsed.Cause) {
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		causes = append(causes, parsed.Cause{Name: name, Values: byName[name]})
	}
	return causes
}

// causesIn returns the names of the causes that any of some tables has, sorted.
func causesIn(tables []parsed.Table) (names []string) {
	for i := range tables {
		for _, cause := range tables[i].Causes {
			if at, found := slices.BinarySearch(names, cause.Name); !found {
				names = slices.Insert(names, at, cause.Name)
			}
		}
	}
	return names
}

// noteRevisions says where the classification of causes changes.
func (d *draft) noteRevisions() {
	before := ""
	for _, y := range d.years {
		if now := y.source.Classification; now != "" {
			if before != "" && before != now {
				d.report(parsed.Note, y.source, 0,
					"causes change from %s to %s, which moves some deaths between groups", before, now)
			}
			before = now
		}
	}
}

// borrow lays the draft's causes on the life tables of the lender with the same subgroup and sex.
func (d *draft) borrow(lenders []*draft) {
	causes := slices.DeleteFunc(slices.Concat(d.Deaths, d.Tables), func(t parsed.Table) bool { return t.Causes == nil })
	slices.SortStableFunc(causes, byFirstYear)
	var lent []builtYear
	if lender := find(lenders, d.Subgroup, d.Sex); lender != nil && !d.unselected {
		lender.build() // Its problems are reported when its own population is built.
		lent = lender.years
	}
	var lacking []parsed.Table
	for _, y := range lent {
		source, ok := sumOverYears(causes, y.source)
		if !ok || source.Age[0] > y.Age[0] {
			lacking = append(lacking, *y.source)
			continue
		}
		source.Year, source.LastYear = y.source.Year, y.source.LastYear
		y.source = &source
		d.years = append(d.years, y)
	}
	for _, t := range causes {
		if !slices.ContainsFunc(d.years, func(y builtYear) bool { return t.Overlaps(*y.source) }) {
			d.report(parsed.Note, &t, 0,
				"skipped the year, as the input has no life table of the HMD to lay its causes on")
		}
	}
	if lacking != nil {
		d.record(parsed.Problem{Severity: parsed.Note, Key: d.Key, Message: fmt.Sprintf(
			"%d of the HMD's years, from %d to %d, have no causes in this source, and so no table under it",
			len(lacking), lacking[0].Year, lacking[len(lacking)-1].LastYear)})
	}
	if d.years != nil {
		d.once("causes laid on the HMD's life tables", parsed.Note, d.years[0].source,
			"the life tables are the HMD's, and only the causes' shares are this source's")
	}
}
