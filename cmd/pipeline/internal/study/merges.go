package study

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

// readMerges gathers the members of the settings' merges, from their lists and from their tables.
func (d *Design) readMerges(ctx context.Context) error {
	for _, block := range d.Merge {
		var members []ingest.Member
		for key, names := range map[string][]string{
			"population": block.Populations, "subgroup": block.Subgroups, "cause": block.Causes,
		} {
			for _, name := range names {
				members = append(members, ingest.Member{Key: key, From: name, To: block.Name})
			}
		}
		if block.Table != "" {
			var err error
			if members, err = ingest.ReadMembers(ctx, block.Table, d.Text()); err != nil {
				return err
			}
		}
		for _, member := range members {
			if err := d.addMember(member); err != nil && block.Table != "" {
				return fmt.Errorf("%s:%d: %w", block.Table, member.Line, err)
			} else if err != nil {
				return err
			}
		}
	}
	for _, m := range d.Merges.Populations {
		if len(m.Members) < 2 {
			return fmt.Errorf("expected two or more populations in %q, found only %s", m.Name, m.Members[0])
		}
	}
	return nil
}

// addMember adds a member to its merge, and starts that if it is the first.
func (d *Design) addMember(member ingest.Member) error {
	merges := map[string]*[]parsed.Merge{
		"population": &d.Merges.Populations, "subgroup": &d.Merges.Subgroups, "cause": &d.Merges.Causes,
	}[member.Key]
	isWhole := func(name string) bool {
		return strings.EqualFold(name, parsed.All) || strings.EqualFold(name, parsed.Total)
	}
	if member.Key != "population" && (isWhole(member.From) || isWhole(member.To)) {
		return fmt.Errorf("all and total stand for every %s together, so a merge can neither have them nor be named so",
			member.Key)
	}
	own := slices.IndexFunc(*merges, func(m parsed.Merge) bool { return strings.EqualFold(m.Name, member.To) })
	if own < 0 {
		own = len(*merges)
		*merges = append(*merges, parsed.Merge{Name: member.To})
	}
	// A population may be in several merges, but a subgroup or a cause in only one.
	for i, m := range *merges {
		if m.Has(member.From) && (i == own || member.Key != "population") {
			return fmt.Errorf("the %s %q is already in %q, and would count twice; name it once",
				member.Key, member.From, m.Name)
		}
	}
	(*merges)[own].Members = append((*merges)[own].Members, member.From)
	return nil
}
