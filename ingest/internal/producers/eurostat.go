package producers

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/places"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

var (
	// These match the code or the title of a data set.
	eurostatDeaths     = regexp.MustCompile(`(?i)magec|deaths`)
	eurostatOtherAge   = regexp.MustCompile(`(?i)_mager|age reached`)
	eurostatPopulation = regexp.MustCompile(`(?i)pjan|d2jan|population`)
	// eurostatResidents matches the label of the deaths of residents, wherever they died.
	eurostatResidents = regexp.MustCompile(`(?i)TOT_RESID|of residents`)
	// eurostatCode matches a cell with a code and its label, as in "F:Females".
	eurostatCode      = regexp.MustCompile(`^([A-Z][A-Z0-9_-]*): ?(.+)`)
	eurostatRegion    = regexp.MustCompile(`^[A-Z]{2}[A-Z0-9_]+$`)
	eurostatAggregate = regexp.MustCompile(`^(EU|EA|EEA|EFTA)([\d_]|$)|^(European (Union|Economic|Free)|Euro area)`)
	// eurostatPlaces holds the codes and names that are not ISO's. Its Germany is the West until 1990.
	eurostatPlaces = map[string]string{
		"EL": "GRC", "UK": "GBR_NP",
		"DE": "DEU", "Germany": "DEU", "DE_TOT": "DEUTNP", "Germany including former GDR": "DEUTNP",
		"FR": "FRA", "France": "FRA",
		"FX": "FRATNP", "France (metropolitan)": "FRATNP", "Metropolitan France": "FRATNP",
	}
	// eurostatAnnotation matches the headings that are neither dimensions nor numbers.
	eurostatAnnotation = regexp.MustCompile(
		`^(structure.*|dataflow|action|last update|obs_.*|value|conf_status|flags?( and footnotes)?|.*_label|\d.*|)$`)
	// eurostatWhole holds, for each dimension beside the keys, the labels that stand for everyone. "" is for any other.
	eurostatWhole = map[string][]string{
		"":      {"TOTAL", "TOTAL:*", "T", "T:*", "All ISCED*"},
		"freq":  {"A", "A:*", "Annual"},
		"unit":  {"NR", "NR:*", "Number", "PER", "PER:*", "Person", "Persons"},
		"icd10": {"A-R_V-Y", "A-R_V-Y:*", "TOTAL", "TOTAL:*", "All causes of death*"},
		"resid": {"TOT_RESID*", "All deaths of residents*"},
	}
	eurostatLifeTable = quantities{
		parsed.Mx: {"DEATHRATE", "*(Mx)"}, parsed.Qx: {"PROBDEATH", "*(qx)"}, parsed.Lx: {"SURVIVORS", "*(lx)"},
		parsed.PersonYears: {"PYLIVED", "*(Lx)"}, parsed.Ex: {"LIFEXP", "*(ex)"},
	}
)

// eurostat describes deaths, population and life tables in Eurostat's three layouts: the bulk TSV with
// the years across, the SDMX CSV, and the older CSV.
func eurostat(r *sheet.Reader, naming format.Naming) (*reshape.Table, error) {
	if !slices.ContainsFunc(r.Header, func(h string) bool { return strings.Contains(strings.ToLower(h), "geo") }) {
		return nil, nil
	}
	dimensions, wide := eurostatDimensions(r)
	isValues := func(h string) bool { return eurostatName(h) == "obs_value" || eurostatName(h) == "value" }
	values := slices.IndexFunc(r.Header, isValues)
	if !dimensions["geo"].IsSet() || !wide && (values < 0 || !dimensions["time"].IsSet()) {
		return nil, nil
	}
	if !dimensions["age"].IsSet() {
		return ignored("Eurostat table", "it has no ages"), nil
	}
	t := newTable(parsed.Eurostat, "Eurostat")
	t.Flags, t.Conventions.Legacy, t.Rules.MarksOpen = true, true, true
	t.Population, t.Sex, t.Age, t.Year = dimensions["geo"], dimensions["sex"], dimensions["age"], dimensions["time"]
	t.Name = reshape.At(columnOf(r, "Geopolitical entity (reporting)", "GEO_LABEL"))
	t.Place, t.Relabel = eurostatPlace, eurostatRelabel
	numbers := reshape.Number(values)
	if wide {
		t.Year, numbers = layout.Key{From: layout.Heading}, []string{"*"}
	}
	t.Limits = eurostatLimits(r, dimensions)
	switch dataset := eurostatDataset(r, naming); {
	case eurostatOtherAge.MatchString(dataset):
		return t, r.HeaderError("this Eurostat table counts by the age reached during the year, " +
			"which its populations do not; download demo_magec in its place")
	case dimensions["indic_de"].IsSet():
		t.Info.Description = "Eurostat life tables"
		t.Indicator, t.Quantities, t.Value = dimensions["indic_de"], eurostatLifeTable, numbers
	case eurostatDeaths.MatchString(dataset):
		t.Info.Description = "Eurostat deaths"
		t.Quantities, t.Conventions.Whole = quantities{parsed.Deaths: numbers}, true
	case eurostatPopulation.MatchString(dataset):
		t.Info.Description = "Eurostat population on 1 January"
		t.Quantities, t.Conventions.Whole, t.January = quantities{parsed.Exposure: numbers}, true, true
	case strings.Contains(strings.ToLower(dataset), "demo_"):
		return ignored("Eurostat table",
			"of Eurostat's data sets only deaths by age, population and life tables are read"), nil
	default:
		return t, r.HeaderError("only its name can say whether this Eurostat table holds deaths or population; " +
			"put its data set's code, such as demo_magec or demo_pjan, in the file's name")
	}
	return t, nil
}

// eurostatDataset returns the text that names the data set. The SDMX layout has it in its first columns, and the
// others only in the file's name.
func eurostatDataset(r *sheet.Reader, naming format.Naming) string {
	if cells := r.Sample(columnOf(r, "STRUCTURE_ID", "DATAFLOW")); cells != nil {
		return cells[0]
	}
	return naming.Sheet + reshape.FileName(r, naming)
}

// eurostatRelabel keeps only the code of a cell that has a label too, and leaves out the rows of unknown sex.
func eurostatRelabel(role reshape.Role, label string) (usual string, keep bool) {
	if both := eurostatCode.FindStringSubmatch(label); both != nil && role != reshape.Population {
		label = both[1]
	}
	if role == reshape.Year {
		label, _, _ = strings.Cut(label, ":")
	}
	unknownSex := role == reshape.Sex && (strings.EqualFold(label, "UNK") || strings.EqualFold(label, "Unknown"))
	return label, !unknownSex
}

// eurostatDimensions finds the keys of Eurostat's dimensions, and reports whether the years are across.
func eurostatDimensions(r *sheet.Reader) (keys map[string]layout.Key, wide bool) {
	keys = map[string]layout.Key{}
	wide = slices.ContainsFunc(r.Header, func(h string) bool { return strings.Contains(strings.ToLower(h), `\time`) })
	// The bulk TSV packs all dimensions into its first column, under a heading such as freq,sex,age,geo\TIME_PERIOD.
	if packed, _, _ := strings.Cut(strings.ToLower(r.Header[0]), `\`); wide && strings.Contains(packed, ",") {
		for n, name := range strings.Split(packed, ",") {
			keys[name] = layout.Key{Columns: reshape.Number(0), Pattern: fmt.Sprintf(`^(?:[^,]*,){%d}([^,]*)`, n)}
		}
		return keys, true
	}
	// The labels may be in columns of their own, which follow the codes under headings in words.
	hasLabels := columnOf(r, "STRUCTURE_NAME", "Geopolitical entity (reporting)") >= 0
	for i, written := range r.Header {
		name := eurostatName(written)
		isLabel := hasLabels && strings.Contains(name, " ")
		if !keys[name].IsSet() && !eurostatAnnotation.MatchString(name) && !isLabel && r.Sample(i) != nil {
			keys[name] = reshape.At(i)
		}
	}
	return keys, wide
}

// eurostatName returns the code in a heading such as "geo: Geopolitical entity" or "geo\TIME_PERIOD".
func eurostatName(heading string) string {
	name, _, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(heading), `\`, ":"), ":")
	return strings.TrimSuffix(name, "_period")
}

// eurostatLimits picks the total of each dimension that is not a key, since only that is the population.
func eurostatLimits(r *sheet.Reader, dimensions map[string]layout.Key) (limits []reshape.Limit) {
	for _, name := range slices.Sorted(maps.Keys(dimensions)) {
		isKey := slices.Contains([]string{"geo", "time", "sex", "age", "indic_de"}, name)
		isUnitOfIndicator := name == "unit" && dimensions["indic_de"].IsSet()
		if isKey || isUnitOfIndicator {
			continue
		}
		whole, known := eurostatWhole[name]
		if !known {
			whole = eurostatWhole[""]
		}
		// Deaths that occurred in the country stand in for those of its residents, if the file has only them.
		if name == "resid" {
			columns, _ := reshape.ColumnsOf(r, dimensions[name].Columns[0])
			if !slices.ContainsFunc(r.Sample(columns[0]), eurostatResidents.MatchString) {
				whole = []string{"TOT_IN*", "All deaths reported*", "TOTAL", "TOTAL:*"}
			}
		}
		limits = append(limits, reshape.Limit{Name: name, Key: dimensions[name], Labels: whole,
			Remedy: "a life table needs all deaths and people, in numbers by year, so download that dimension's total"})
	}
	return limits
}

// eurostatPlace names a country as the other sources do. Any other place keeps its code, or its label if the file
// has only that.
func eurostatPlace(label string) (p reshape.Place) {
	if both := eurostatCode.FindStringSubmatch(label); both != nil {
		label, p.Name = both[1], both[2]
	}
	short, _, _ := strings.Cut(strings.TrimSuffix(label, "*"), " (")
	p.Code = cmp.Or(eurostatPlaces[label], eurostatPlaces[short])
	switch {
	case eurostatAggregate.MatchString(label):
		p.Level = parsed.Aggregate
	case len(label) == 2:
		p.Code = cmp.Or(p.Code, places.ByISO(label))
	case !eurostatRegion.MatchString(label):
		p.Code, p.Name = cmp.Or(p.Code, places.ByName(label)), label
	}
	if p.Code == "" && p.Level == parsed.Country {
		p.Level = parsed.Subnational
	}
	return p
}
