package format

import (
	"regexp"
	"strings"

	"lifespan/ingest/parsed"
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

func plainTitle(title string) string { return titleNoise.ReplaceAllString(strings.ToLower(title), "") }

// Identify sets the population of a file that holds one. The code in its name or folder comes
// first, as the content has none; then the code of a known title, the user's word, and the title.
func (n Naming) Identify(info *Info, codeInPath, title string) {
	info.Name, info.Population = title, codeInPath
	if info.Population == "" {
		info.Population = titleCodes[plainTitle(title)]
	}
	if info.Population == "" && n.Population == "" {
		info.Population = title
	}
}

// MarkDemo gives the demo's files a source of their own, however they reach the reader.
func (info *Info) MarkDemo(title string) {
	if strings.Contains(title, parsed.DemoMark) {
		info.Source = parsed.Demo
	}
}
