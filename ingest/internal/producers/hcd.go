package producers

import (
	"regexp"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/reshape"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// hcdAllCauses matches the code of all causes, which is zero in each of the database's lists.
var hcdAllCauses = regexp.MustCompile(`^[A-Z]?0+(\.0*)?$`)

// hcd describes the Human Cause-of-Death Database's deaths, rates and exposures. The ages are across,
// after a letter for the quantity, as in d0, m85 and e85p.
func hcd(r *sheet.Reader, _ format.Naming) (*reshape.Table, error) {
	if !r.Has("population", "year", "sex", "agf") {
		return nil, nil
	}
	t := newTable(parsed.HCD, "Human Cause-of-Death Database ")
	t.Age = layout.Key{From: layout.Heading, Pattern: `(?i)^[dme](\d+p?)$`}
	t.Rules.MarksOpen = true
	t.Relabel = func(role reshape.Role, label string) (string, bool) {
		bothSexes := role == reshape.Sex && strings.TrimSuffix(label, ".0") == "3"
		if bothSexes || role == reshape.Cause && hcdAllCauses.MatchString(label) {
			return parsed.Total, true
		}
		return label, true
	}
	switch {
	case r.Has("d0"):
		t.Info.Description += "deaths"
		t.Quantities = quantities{parsed.Deaths: {"d*"}}
		t.Rules.Step = 0.01
	case r.Has("m0"):
		t.Info.Description += "death rates"
		t.Quantities, t.Info.Kind = quantities{parsed.Mx: {"m*"}}, format.Rates
		t.RatePer = 1e6
	case r.Has("e0"):
		t.Info.Description += "exposures"
		t.Quantities = quantities{parsed.Exposure: {"e*"}}
	default:
		return ignored(t.Info.Description+"table",
			"of this database only deaths, death rates and exposures are read"), nil
	}
	if r.Has("cause") {
		t.Rules.NeedsTotal = true
	}
	return t, nil
}
