package configs

import (
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// maxHeader is the last line that a header can be on.
const maxHeader = 600

// setFiles takes the blocks [[input.files]], each of which describes the layout of some of the user's files.
func (in *Input) setFiles(v value) (err error) {
	in.Files, err = blocksOf("input.files", description)(v)
	in.Described = nil
	for _, d := range in.Files {
		path, _ := value{d.Path, v.dir}.path() // a text is always a path
		in.Described = append(in.Described, path)
	}
	return err
}

// description parses a block [[input.files]].
func description(block value, _ []layout.Description) (d layout.Description, err error) {
	if err := block.setEach(descriptionSetters(&d)); err != nil {
		return d, err
	}
	err = d.Validate()
	return d, err
}

// descriptionSetters says, for each key of a description, what it takes and where it goes.
func descriptionSetters(d *layout.Description) map[string]setter {
	setters := map[string]setter{
		"path":            into(&d.Path, value.text),
		"header":          into(&d.Header, whole(1, maxHeader)),
		"until":           into(&d.Until, value.text),
		"encoding":        into(&d.Encoding, encodingName),
		"decimal":         into(&d.Decimal, oneOf(".", ",")),
		"value":           into(&d.Value, headings),
		"labels":          into(&d.Labels, tableOf(value.text)),
		"keep":            into(&d.Keep, tableOf(value.texts)),
		"rate_per":        into(&d.RatePer, between(1, 1e9)),
		"exposure_unit":   into(&d.ExposureUnit, between(1, 1e9)),
		"qx_per":          into(&d.QxPer, between(1, 1e9)),
		"any_last_age":    into(&d.AnyLastAge, value.boolean),
		"january":         into(&d.January, value.boolean),
		"flags":           into(&d.Flags, value.boolean),
		"suppressed":      into(&d.Suppressed, value.text),
		"suppressed_most": into(&d.SuppressedMost, whole(1, 1000)),
		"add_repeats":     into(&d.AddRepeats, value.boolean),
		"skip_defects":    into(&d.SkipDefects, value.boolean),
	}
	for name, key := range d.Keys() {
		setters[name] = into(key, layoutKey)
	}
	for _, c := range layout.Quantities() {
		setters[c.String()] = func(v value) (err error) {
			if d.Quantities == nil {
				d.Quantities = map[parsed.Column][]string{}
			}
			d.Quantities[c], err = headings(v)
			return err
		}
	}
	return setters
}

// layoutKey takes the heading of a column, several of them, or a table that says more.
func layoutKey(v value) (k layout.Key, err error) {
	if _, isTable := v.raw.(map[string]any); !isTable {
		k.Columns, err = v.texts()
		return k, err
	}
	var from string
	err = v.setEach(map[string]setter{
		"value":   into(&k.Value, value.text),
		"column":  into(&k.Columns, columnNumbers),
		"line":    into(&k.Line, whole(1, maxHeader)),
		"from":    into(&from, value.text),
		"pattern": into(&k.Pattern, value.text),
		"labels":  into(&k.Labels, tableOf(value.text)),
		"order":   into(&k.Order, value.texts),
		"first":   into(&k.First, whole(0, 200)),
	})
	k.From = layout.Place(from)
	if err == nil && !k.IsSet() && k.Labels == nil {
		err = v.expected("one of value, column, line, from and labels")
	}
	return k, err
}

// headings takes the heading of a quantity's column, several of them, or a table with their numbers.
func headings(v value) (list []string, err error) {
	if _, isTable := v.raw.(map[string]any); !isTable {
		return v.texts()
	}
	err = v.setEach(map[string]setter{"column": into(&list, columnNumbers)})
	if err == nil && list == nil {
		err = v.expected("a heading, or a table such as { column = 2 }")
	}
	return list, err
}

// columnNumbers takes columns by their headings or their numbers. It writes a number as #2, since a heading may
// be a number too.
func columnNumbers(v value) ([]string, error) {
	items, isList := v.raw.([]any)
	if !isList {
		items = []any{v.raw}
	}
	list, err := v.texts()
	for i := range min(len(list), len(items)) {
		if _, isNumber := items[i].(int64); isNumber {
			list[i] = "#" + list[i]
		}
	}
	return list, err
}
