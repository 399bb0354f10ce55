package configs

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Load returns the defaults, overridden in turn by the presets, by a TOML file if file is not
// empty, and by the overrides. Presets and overrides have the form section.key=value.
func Load(presets []string, file string, overrides []string) (*Settings, error) {
	s := &Settings{InEffect: map[string]any{}}
	if err := s.applyTOML("the defaults", "", defaults); err != nil {
		return nil, err
	}
	if err := s.applyEach(presets); err != nil {
		return nil, err
	}
	if file != "" {
		text, err := readText(file)
		if err != nil {
			return nil, fmt.Errorf("cannot read the settings: %w", err)
		}
		if err := s.applyTOML(file, filepath.Dir(file), text); err != nil {
			return nil, err
		}
	}
	if err := s.applyEach(overrides); err != nil {
		return nil, err
	}
	if err := s.checkTogether(); err != nil {
		return nil, err
	}
	return s, nil
}

// readText returns the text of a file in UTF-8, or in the encoding that its byte order mark gives.
func readText(file string) (string, error) {
	content, err := os.ReadFile(file)
	if err == nil {
		content, _, err = transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), content)
	}
	if err == nil && !utf8.Valid(content) {
		err = fmt.Errorf("%s is not UTF-8; save it as that", file)
	}
	return string(content), err
}

// checkTogether checks the settings that bound each other.
func (s *Settings) checkTogether() error {
	fit := s.Forecast.Fit
	endsInFit := fit.Last != AllYears.Last && s.Forecast.Until <= fit.Last
	if fit.First > fit.Last || endsInFit {
		return errors.New("expected forecast.fit_from, forecast.fit_to and forecast.until in that order of years")
	}
	if t := s.LifeTables; t.AbridgeTo != 0 && t.AbridgeTo <= t.FromAge {
		return errors.New("expected life_tables.abridge_to above life_tables.from_age")
	}
	return nil
}

// applyEach applies settings of the form section.key=value. A value that is not TOML is taken as text, so that
// it needs no quotes in a shell.
func (s *Settings) applyEach(overrides []string) error {
	for _, override := range overrides {
		key, text, ok := strings.Cut(override, "=")
		if !ok {
			return fmt.Errorf("--set %s: expected section.key=value", override)
		}
		var parsed struct{ Value any }
		if toml.Unmarshal([]byte("value = "+text), &parsed) != nil {
			parsed.Value = strings.TrimSpace(text)
		}
		if err := s.apply(strings.TrimSpace(key), value{raw: parsed.Value}); err != nil {
			return fmt.Errorf("--set %w", err)
		}
	}
	return nil
}

// applyTOML applies all the settings of a TOML text, and returns the errors of all that are wrong. name stands
// for the text in those, and relative paths count from dir.
func (s *Settings) applyTOML(name, dir, text string) error {
	var sections map[string]any
	if err := toml.Unmarshal([]byte(text), &sections); err != nil {
		if syntax := (*toml.DecodeError)(nil); errors.As(err, &syntax) {
			line, _ := syntax.Position()
			name = fmt.Sprint(name, ":", line)
		}
		return fmt.Errorf("%s: %w; text needs quotes, and a Windows path single ones", name, err)
	}
	flat := map[string]any{}
	for section, content := range sections {
		keys, ok := content.(map[string]any)
		if !ok || section == "compare" || section == "merge" {
			flat[section] = content
			continue
		}
		for key, raw := range keys {
			flat[section+"."+key] = raw
		}
	}
	var failures error
	for _, key := range slices.Sorted(maps.Keys(flat)) {
		if err := s.apply(key, value{raw: flat[key], dir: dir}); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s%s: %w", name, lineOf(text, key), err))
		}
	}
	return failures
}

// lineOf returns ":N" for the line that sets a key, if it can be found.
func lineOf(text, key string) string {
	section, name, _ := strings.Cut(key, ".")
	header := `^\s*\[\s*` + regexp.QuoteMeta(section) + `\s*\]`
	assignment := `^[ \t]*` + regexp.QuoteMeta(name) + `\s*=`
	pattern := regexp.MustCompile(`(?ms)` + header + `.*?` + assignment)
	if at := pattern.FindStringIndex(text); at != nil {
		return fmt.Sprint(":", 1+strings.Count(text[:at[1]], "\n"))
	}
	return ""
}

// apply sets one setting, and records it in InEffect.
func (s *Settings) apply(key string, v value) error {
	setters := s.setters()
	set, ok := setters[key]
	if !ok {
		return unknown(key, setters)
	}
	if err := set(v); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	section, name, nested := strings.Cut(key, ".")
	if !nested {
		s.InEffect[key] = v.raw
		return nil
	}
	if s.InEffect[section] == nil {
		s.InEffect[section] = map[string]any{}
	}
	s.InEffect[section].(map[string]any)[name] = v.raw
	return nil
}

// unknown returns the error for a key that has no setter, with the key that was most likely meant.
func unknown(key string, setters map[string]setter) error {
	known := slices.Sorted(maps.Keys(setters))
	// A right name in a wrong section, or in none, is the likeliest slip.
	name := key[strings.LastIndex(key, ".")+1:]
	nearest := Nearest(key, known, 1)[0]
	hasName := func(k string) bool { return strings.HasSuffix(k, "."+name) }
	if i := slices.IndexFunc(known, hasName); i >= 0 && !hasName(nearest) {
		nearest = known[i]
	}
	return fmt.Errorf("%s: unknown setting; did you mean %s?", key, nearest)
}

// Nearest returns up to n of the candidates, those first that are spelled most like the word.
func Nearest(word string, candidates []string, n int) []string {
	distance := map[string]int{}
	for _, c := range candidates {
		distance[c] = levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(c))
	}
	sorted := slices.SortedStableFunc(slices.Values(candidates), func(a, b string) int {
		return distance[a] - distance[b]
	})
	return sorted[:min(n, len(sorted))]
}
