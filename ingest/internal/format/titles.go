package format

import (
	"strings"

	"lifespan/ingest/internal/places"
	"lifespan/ingest/parsed"
)

// Identify sets the population of a file that holds one. The code in its name or folder comes first, as
// the content has none, unless the title is known to be of another population than that code. Then come
// the code of a known title, the user's word, and the title.
func (n Naming) Identify(info *Info, codeInPath, title string) {
	info.Name, info.Population = title, codeInPath
	known := places.InTitle(title)
	// The first three letters of one of the HMD's codes are the country.
	contradicts := known != "" && places.IsHMD(codeInPath) && info.Country == "" && known[:3] != codeInPath[:3]
	if codeInPath == "" || contradicts {
		info.Population = known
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
