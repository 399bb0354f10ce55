package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// This file gives the columns their standard names.

// standardNames maps each spelling, in lower case and without punctuation, to a column's
// standard name. Other columns keep their spelling in that form.
var standardNames = func() map[string]string {
	names := map[string]string{}
	for name, spellings := range map[string]string{
		"population": "country countryname countrycode location nation iso3 geo geotime geotimeperiod",
		"pop":        "",
		"popname":    "",
		"code":       "",
		"subgroup":   "group subpopulation education race ethnicity",
		"sex":        "gender",
		"year":       "years period yr calendaryear time timeperiod",
		"age":        "ages agegroup agegrp ageclass agestart startage x",
		"cause":      "causes causeofdeath causegroup cod",
		"deaths":     "death deathcount deathcounts numberofdeaths ndeaths",
		"exposure":   "exposures expos exposuretorisk personyears atrisk populationatrisk midyearpopulation popsize",
		"births":     "birth livebirths",
		"mx":         "nmx rate rates deathrate mortalityrate",
		"qx":         "nqx",
		"ax":         "nax",
		"lx":         "survivors",
		"Lx":         "nlx",
		"dx":         "ndx",
		"tx":         "",
		"ex":         "lifeexpectancy",
		"weight":     "weights",
		"female":     "females women",
		"male":       "males men",
		"total":      "both bothsexes",
		"name":       "", "frmat": "", "list": "lists", "indicator": "", "value": "",
		"omega": "maximallifespan", "measure": "", "target": "", "codes": "",
	} {
		names[strings.ToLower(name)] = strings.ToLower(name)
		for spelling := range strings.FieldsSeq(spellings) {
			names[spelling] = name
		}
	}
	return names
}()

// unit matches what may follow a heading without changing its meaning, as in "Age (years)".
var unit = regexp.MustCompile(`\s*[(\[](years?|count|number|n|persons?|people|person.years)[)\]]$`)

// codeWithLabel matches SDMX's headings of keys, such as "geo: Geopolitical entity".
var codeWithLabel = regexp.MustCompile(`(?i)^(geo|sex|age|time_period): \pL`)

// standardName returns the standard form of a column's name, and reports whether the name is known.
func standardName(written string) (string, bool) {
	name := strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, unit.ReplaceAllString(fold(written), ""))
	if code := codeWithLabel.FindStringSubmatch(written); code != nil {
		return standardName(code[1])
	}
	if standard, ok := standardNames[name]; ok {
		return standard, true
	}
	return name, false
}

// nameColumns sets Names from Header.
func (r *Reader) nameColumns() {
	for _, written := range r.Header {
		r.Names = append(r.Names, StandardName(written))
	}
	// A column that has the standard name itself outranks its synonyms, as age does age_group.
	for i, name := range r.Names {
		isOwn := func(written string) bool { return strings.EqualFold(written, name) }
		outranked := !isOwn(r.Header[i]) && slices.ContainsFunc(r.Header, isOwn)
		if outranked && name != "population" && !strings.EqualFold(name, "lx") {
			r.Names[i] = fold(r.Header[i])
		}
	}
	r.tellLxApart()
}

// tellLxApart names the second lx of each block of columns Lx. Only their case tells survivors from
// person-years, and where it is lost, survivors come first. A block ends where another name repeats.
func (r *Reader) tellLxApart() {
	start, first := 0, -1
	for i, name := range r.Names {
		switch {
		case name != "lx":
			if name != "" && slices.Contains(r.Names[start:i], name) {
				start, first = i, -1
			}
		case first < 0:
			first = i
		case strings.HasPrefix(r.Header[first], "L") && strings.HasPrefix(r.Header[i], "l"):
			r.Names[first], first = "Lx", -1
		default:
			r.Names[i], first = "Lx", -1
		}
	}
}

// StandardName returns the name under which Names lists a column.
func StandardName(written string) string {
	name, _ := standardName(written)
	return name
}
