// Package places gives countries one code in every source: the HMD's where it has the country, and
// else that of ISO 3166 alpha-3.
package places

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// titleCodes spares the user from naming a file saved from a database's site, whose title is
// all that says which population it holds. Any other title serves as its own code.
var titleCodes = func() map[string]string {
	codes := map[string]string{}
	for entry := range strings.SplitSeq(`AUS Australia|AUT Austria|BEL Belgium|BGR Bulgaria|BLR Belarus|CAN Canada|
CHE Switzerland|CHL Chile|CZE Czechia|CZE Czech Republic|DEUTE East Germany|DEUTNP Germany|DEUTW West Germany|
DNK Denmark|ESP Spain|EST Estonia|FIN Finland|FRACNP France, Civilian Population|FRATNP France|
GBRCENW England and Wales, Civilian National Population|GBRCENW England and Wales, Civilian Population|
GBRTENW England and Wales|GBR_NIR Northern Ireland|GBR_NP United Kingdom|GBR_SCO Scotland|GRC Greece|HKG Hong Kong|
HRV Croatia|HUN Hungary|IRL Ireland|ISL Iceland|ISR Israel|ITA Italy|JPN Japan|KOR Republic of Korea|LTU Lithuania|
LUX Luxembourg|LVA Latvia|NLD Netherlands|NOR Norway|NZL_MA New Zealand -- Maori|NZL_NM New Zealand -- Non-Maori|
NZL_NP New Zealand|POL Poland|PRT Portugal|RUS Russia|SVK Slovakia|SVN Slovenia|SWE Sweden|TWN Taiwan|UKR Ukraine|
USA United States of America|USA U.S.A.`, "|") {
		code, title, _ := strings.Cut(strings.TrimSpace(entry), " ")
		codes[plainTitle(title)] = code
	}
	return codes
}()

var titleNoise = regexp.MustCompile(`^the |total population|[^a-z]`)

// plainTitle brings a name to the form in which it is compared.
func plainTitle(title string) string { return titleNoise.ReplaceAllString(strings.ToLower(title), "") }

// InTitle returns the HMD's code of the population that a database's title names, or "".
func InTitle(title string) string { return titleCodes[plainTitle(title)] }

// IsHMD reports whether a code is that of one of the HMD's populations.
func IsHMD(code string) bool { return slices.Contains(slices.Collect(maps.Values(titleCodes)), code) }

// Kosovo is the code that most statistical offices give that country, as ISO has none.
const Kosovo = "XKX"

// kosovoCodes are Eurostat's, the UN's and Unicode's.
var kosovoCodes = []string{Kosovo, "XK", "412", "XKK"}

// hmdCodes holds the whole countries whose code in the HMD is not ISO's.
var hmdCodes = map[string]string{"DEU": "DEUTNP", "FRA": "FRATNP", "GBR": "GBR_NP", "NZL": "NZL_NP"}

// ByISO returns the code of a country from ISO's two letters, three letters or number. It is "" for anything else.
func ByISO(iso string) string {
	if slices.Contains(kosovoCodes, iso) {
		return Kosovo
	}
	region, err := language.ParseRegion(iso)
	if err != nil || !region.IsCountry() || region.ISO3() == "ZZZ" {
		return ""
	}
	return cmp.Or(hmdCodes[region.ISO3()], region.ISO3())
}

// ByNumber returns the code of a country from the UN's number, which is ISO's.
func ByNumber(n int) string { return ByISO(fmt.Sprintf("%03d", n)) }

// englishNames holds the codes of the countries by the plainTitle of their names in Unicode, and of a few
// official names that Unicode lacks.
var englishNames = sync.OnceValue(func() map[string]string {
	codes := map[string]string{
		plainTitle("Türkiye"):                "TUR",
		plainTitle("Bosnia and Herzegovina"): "BIH",
		plainTitle("North Macedonia"):        "MKD",
		plainTitle("Kosovo"):                 Kosovo,
	}
	const firstPrivateNumber = 900 // ISO gives no country a number from here on
	for n := 1; n < firstPrivateNumber; n++ {
		if code := ByNumber(n); code != "" {
			region, err := language.ParseRegion(fmt.Sprintf("%03d", n))
			name := plainTitle(display.English.Regions().Name(region))
			if err == nil && name != "" && region.Canonicalize() == region {
				codes[name] = code
			}
		}
	}
	return codes
})

// ByName returns the code of a population from its English name, or "".
func ByName(name string) string { return cmp.Or(InTitle(name), englishNames()[plainTitle(name)]) }

// ISO3 returns ISO 3166 alpha-3 for a population's code or name. It is "" unless that is a whole country.
func ISO3(population string) string {
	code := population
	if len(population) > 3 && population != strings.ToUpper(population) {
		code = ByName(population)
	}
	for iso, hmd := range hmdCodes {
		if code == iso || code == hmd {
			return iso
		}
	}
	if ByISO(code) == code {
		return code
	}
	return ""
}

// MayBeRegion reports whether a country's name is likely that of a region in some list, as Georgia is
// among the US states: most of the list is no country.
func MayBeRegion(name string, names iter.Seq[string]) bool {
	if !slices.Contains([]string{"georgia", "luxembourg", "mexico", "niger"}, plainTitle(name)) {
		return false
	}
	list := slices.Collect(names)
	countries := slices.DeleteFunc(slices.Clone(list), func(other string) bool { return ISO3(other) == "" })
	return 2*len(countries) <= len(list)
}

// IsPartOfWorld reports whether a name is that of a continent, or of one of the UN's regions of one.
func IsPartOfWorld(name string) bool { return partsOfWorld()[plainTitle(name)] }

var partsOfWorld = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{"eastasia": true, "southasia": true, "middleeast": true}
	const lastGroupNumber = 419 // Latin America
	for n := 1; n <= lastGroupNumber; n++ {
		if region, err := language.ParseRegion(fmt.Sprintf("%03d", n)); err == nil && region.IsGroup() {
			names[plainTitle(display.English.Regions().Name(region))] = true
		}
	}
	delete(names, "")
	return names
})
