package parsed

import (
	"slices"
	"strings"
)

// A Merge adds some populations, subgroups or causes of death up under one name.
type Merge struct {
	Name    string
	Members []string
}

// Has reports whether a name is one of the members, in any letter case.
func (m Merge) Has(name string) bool {
	return slices.ContainsFunc(m.Members, func(member string) bool { return strings.EqualFold(member, name) })
}

// Merges holds a run's merges by what they add up. A population may be a member of several, as it
// keeps its own results. A subgroup or a cause gives way to its merge, and so is in at most one.
type Merges struct{ Populations, Subgroups, Causes []Merge }
