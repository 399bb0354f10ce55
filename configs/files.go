package configs

import (
	"fmt"

	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// maxHeader is the last line that a header can be on.
const maxHeader = 600

func (in *Input) setFiles(v value) error {
	blocks, ok := v.raw.([]any)
	if !ok {
		return v.expected("blocks that start with [[input.files]]")
	}
	in.Files, in.Described = nil, nil
	for n, block := range blocks {
		var d layout.Description
		err := value{raw: block}.setEach(descriptionSetters(&d))
		if err == nil {
			err = d.Validate()
		}
		if err != nil {
			return fmt.Errorf("block %d: %w", n+1, err)
		}
		path, _ := value{d.Path, v.dir}.path()
		in.Files, in.Described = append(in.Files, d), append(in.Described, path)
	}
	return nil
}

// descriptionSetters says, for each key of a description, what it takes and where it goes.
func descriptionSetters(d *layout.Description) map[string]setter {
	setters := map[string]setter{
		"path":            into(&d.Path, value.text),
		"header":          into(&d.Header, whole(1, maxHeader)),
		"until":           into(&d.Until, value.text),
		"encoding":        into(&d.Encoding, encodingName),
		"decimal":         into(&d.Decimal, oneOf(".", ",")),
		"value":           into(&d.Value, value.texts),
		"labels":          into(&d.Labels, tableOf(value.text)),
		"keep":            into(&d.Keep, tableOf(value.texts)),
		"rate_per":        into(&d.RatePer, between(1, 1e9)),
		"exposure_unit":   into(&d.ExposureUnit, between(1, 1e9)),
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
			d.Quantities[c], err = v.texts()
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
		"value": into(&k.Value, value.text), "column": into(&k.Columns, value.texts), "line": into(&k.Line, whole(1, maxHeader)),
		"from": into(&from, value.text), "pattern": into(&k.Pattern, value.text),
	})
	k.From = layout.Place(from)
	if err == nil && !k.IsSet() {
		err = v.expected("one of value, column, line and from")
	}
	return k, err
}
