package configs

import (
	"errors"
	"fmt"
	"slices"
)

// This file parses the settings that are lists of blocks, such as [[compare]].

// blocksOf parses each block that starts with [[name]]. parse is also given the blocks before it.
func blocksOf[T any](name string, parse func(block value, before []T) (T, error)) parser[[]T] {
	return func(v value) (list []T, err error) {
		blocks, ok := v.raw.([]any)
		if !ok {
			return nil, v.expected("blocks that start with [[" + name + "]]")
		}
		for n, block := range blocks {
			item, err := parse(value{block, v.dir}, list)
			if err != nil {
				return nil, fmt.Errorf("block %d: %w", n+1, err)
			}
			list = append(list, item)
		}
		return list, nil
	}
}

// exactlyOne reports whether one of some conditions holds, and no other.
func exactlyOne(conditions ...bool) bool {
	return len(slices.DeleteFunc(conditions, func(holds bool) bool { return !holds })) == 1
}

// comparison parses a block [[compare]].
func comparison(block value, before []Comparison) (c Comparison, err error) {
	err = block.setEach(map[string]setter{
		"name":    into(&c.Name, value.text),
		"from":    into(&c.From, value.text),
		"to":      into(&c.To, value.text),
		"by":      into(&c.By, value.text),
		"method":  into(&c.Method, value.text),
		"measure": into(&c.Measures, listOf(value.text)),
		"ages":    into(&c.Ages, value.text),
		"groups":  into(&c.Groups, listOf(whole(0, maxAge))),
	})
	switch {
	case err != nil:
	case c.Name == "" || c.From == "" || c.To == "":
		err = errors.New("it needs name, from and to")
	case slices.ContainsFunc(before, func(other Comparison) bool { return other.Name == c.Name }):
		err = fmt.Errorf("two blocks are named %q; rename one", c.Name)
	}
	return c, err
}

// gap parses a block [[gaps.to]].
func gap(block value, before []Gap) (g Gap, err error) {
	err = block.setEach(map[string]setter{
		"name":       into(&g.Name, value.text),
		"population": into(&g.Population, value.text),
		"subgroup":   into(&g.Subgroup, value.text),
		"year":       into(&g.Year, whole(1, maxYear)),
		"expected":   into(&g.Expected, value.boolean),
	})
	switch {
	case err != nil:
	case g.Name == "" || !exactlyOne(g.Population != "", g.Subgroup != "", g.Year != 0, g.Expected):
		err = errors.New("it needs a name, and one of population, subgroup, year and expected = true")
	case g.Name == SexGap || slices.ContainsFunc(before, func(other Gap) bool { return other.Name == g.Name }):
		err = fmt.Errorf("another gap is named %q; rename this one", g.Name)
	}
	return g, err
}

// merge parses a block [[merge]].
func merge(block value, _ []Merge) (m Merge, err error) {
	names := filled(listOf(value.text))
	err = block.setEach(map[string]setter{
		"name":        into(&m.Name, value.text),
		"populations": into(&m.Populations, names),
		"subgroups":   into(&m.Subgroups, names),
		"causes":      into(&m.Causes, names),
		"table":       into(&m.Table, value.path),
	})
	hasMembers := exactlyOne(m.Populations != nil, m.Subgroups != nil, m.Causes != nil, m.Table != "")
	if err == nil && (!hasMembers || !exactlyOne(m.Name != "", m.Table != "")) {
		err = errors.New("it needs either a name with one list of populations, subgroups or causes, or only a table")
	}
	return m, err
}
