package configs

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A value is a setting as TOML has it, with the folder that a relative path in it counts from.
type value struct {
	raw any
	dir string
}

type (
	// A setter checks a value and stores it.
	setter func(value) error
	// A parser checks a value and returns what it means.
	parser[T any] = func(value) (T, error)
)

// into returns the setter that parses a value into a field.
func into[T any](field *T, parse parser[T]) setter {
	return func(v value) (err error) {
		*field, err = parse(v)
		return err
	}
}

func (v value) expected(what string) error {
	return fmt.Errorf("expected %s, found %q", what, fmt.Sprint(v.raw))
}

// is reports whether the value is a word, alone or as the only item of a list. Letter case does not count.
func (v value) is(word string) bool {
	if list, ok := v.raw.([]any); ok && len(list) == 1 {
		v.raw = list[0]
	}
	text, ok := v.raw.(string)
	return ok && strings.EqualFold(strings.TrimSpace(text), word)
}

// or lets a word stand for a value.
func or[T any](word string, meaning T, parse parser[T]) parser[T] {
	return func(v value) (T, error) {
		if v.is(word) {
			return meaning, nil
		}
		return parse(v)
	}
}

func (v value) text() (string, error) {
	switch raw := v.raw.(type) {
	case string:
		return strings.TrimSpace(raw), nil
	case int64:
		return fmt.Sprint(raw), nil
	}
	return "", v.expected("text")
}

// path takes a path, and counts a relative one from the value's folder.
func (v value) path() (string, error) {
	path, err := v.text()
	if path != "" && !filepath.IsAbs(path) {
		path = filepath.Join(v.dir, path)
	}
	return path, err
}

// paths takes a single text whole, as a path may have commas in it.
func (v value) paths() ([]string, error) {
	if text, ok := v.raw.(string); ok {
		v.raw = []any{text}
	}
	return listOf(value.path)(v)
}

func (v value) boolean() (bool, error) {
	if b, err := strconv.ParseBool(fmt.Sprint(v.raw)); err == nil {
		return b, nil
	}
	return false, v.expected("true or false")
}

func oneOf(choices ...string) parser[string] {
	return func(v value) (string, error) {
		if i := slices.IndexFunc(choices, v.is); i >= 0 {
			return choices[i], nil
		}
		return "", v.expected(`one of "` + strings.Join(choices, `", "`) + `"`)
	}
}

// between takes a number from least to most.
func between(least, most float64) parser[float64] {
	return func(v value) (float64, error) {
		x, err := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(v.raw)), 64)
		if err != nil || !(x >= least && x <= most) {
			return 0, v.expected(fmt.Sprintf("a number from %g to %g", least, most))
		}
		return x, nil
	}
}

// whole takes a whole number from least to most.
func whole(least, most float64) parser[int] {
	return func(v value) (int, error) {
		x, err := between(least, most)(v)
		if err == nil && x != math.Floor(x) {
			err = v.expected("a whole number")
		}
		return int(x), err
	}
}

// listOf takes a list. It also takes a single item, and items separated by commas as they are typed in a shell.
func listOf[T any](parse parser[T]) parser[[]T] {
	return func(v value) (list []T, err error) {
		items, ok := v.raw.([]any)
		if text, isText := v.raw.(string); isText {
			for _, item := range strings.FieldsFunc(strings.Trim(text, "[] "), func(c rune) bool { return c == ',' }) {
				items = append(items, strings.Trim(item, `"' `))
			}
		} else if !ok {
			items = []any{v.raw}
		}
		for _, item := range items {
			parsed, err := parse(value{item, v.dir})
			if err != nil {
				return nil, err
			}
			list = append(list, parsed)
		}
		return list, nil
	}
}

// filled refuses an empty list.
func filled[T any](parse parser[[]T]) parser[[]T] {
	return func(v value) ([]T, error) {
		list, err := parse(v)
		if err == nil && len(list) == 0 {
			err = v.expected("at least one item")
		}
		return list, err
	}
}

var span = regexp.MustCompile(`^(\d{0,4}) *([-–+]?) *(\d{0,4})$`)

// parseSpan reads 5, 5-9, 5-, 5+ and -9. An end that is left out is -1.
func parseSpan(text string) (first, last int, ok bool) {
	match := span.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, 0, false
	}
	from, dash, to := match[1], match[2], match[3]
	if from+to == "" || dash == "" && to != "" {
		return 0, 0, false
	}
	first, _ = strconv.Atoi(cmp.Or(from, "-1"))
	last, _ = strconv.Atoi(cmp.Or(to, "-1"))
	if dash == "" {
		last = first
	}
	return first, last, last < 0 || first <= last
}

// years takes a year, or a span of years that may be open at one end.
func (v value) years() (Years, error) {
	first, last, ok := parseSpan(fmt.Sprint(v.raw))
	if !ok {
		return Years{}, v.expected(`a year, or a span such as "1980-2018" or "1980-"`)
	}
	y := AllYears
	if first >= 0 {
		y.First = first
	}
	if last >= 0 {
		y.Last = last
	}
	return y, nil
}

// ages takes what ParseAges does, or a list of a range's two ends.
func (v value) ages() (Ages, error) {
	if ends, ok := v.raw.([]any); ok && len(ends) == 2 {
		v.raw = fmt.Sprintf("%v-%v", ends[0], ends[1])
	}
	return ParseAges(fmt.Sprint(v.raw))
}

// ParseAges reads a range such as 20-65, or a start age such as 15+ or 15.
func ParseAges(text string) (Ages, error) {
	from, to, ok := parseSpan(text)
	if !ok || from < 0 || from == to && strings.ContainsAny(text, "-–") {
		return Ages{}, fmt.Errorf(`expected ages such as "20-65" or "15+", found %q`, text)
	}
	if to <= from {
		to = 0
	}
	return Ages{from, to}, nil
}

// setEach passes each key of a table to its setter.
func (v value) setEach(setters map[string]setter) (err error) {
	keys, ok := v.raw.(map[string]any)
	if !ok {
		return v.expected("a table of keys and values")
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if set, ok := setters[key]; !ok {
			err = errors.Join(err, unknown(key, setters))
		} else if failure := set(value{keys[key], v.dir}); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", key, failure))
		}
	}
	return err
}

// texts takes a list, or one text whole.
func (v value) texts() ([]string, error) {
	if _, isList := v.raw.([]any); !isList {
		v.raw = []any{v.raw}
	}
	return filled(listOf(value.text))(v)
}

// tableOf takes a table with any keys.
func tableOf[T any](parse parser[T]) parser[map[string]T] {
	return func(v value) (map[string]T, error) {
		keys, _ := v.raw.(map[string]any)
		table, setters := map[string]T{}, map[string]setter{}
		for key := range keys {
			setters[key] = func(v value) (err error) {
				table[key], err = parse(v)
				return err
			}
		}
		return table, v.setEach(setters)
	}
}
