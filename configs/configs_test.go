package configs

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestEveryKeyHasADefaultAndIsInTheManual(t *testing.T) {
	s, err := Load(nil, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile("../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	documented := map[string]string{}
	for line := range strings.Lines(string(page)) {
		cells := strings.Split(line, "|")
		if len(cells) > 3 && strings.HasPrefix(cells[1], " `") && strings.Contains(cells[1], ".") {
			documented[strings.Trim(cells[1], " `")] = strings.Trim(cells[2], " `")
		}
	}
	for key := range s.setters() {
		if section, name, nested := strings.Cut(key, "."); nested {
			stated, err := Load(nil, "", []string{key + "=" + documented[key]})
			inDefaults, hasDefault := s.InEffect[section].(map[string]any)[name]
			if !hasDefault || documented[key] == "" || err != nil || !reflect.DeepEqual(stated, s) {
				t.Errorf("%s: the manual's default is %q, and defaults.toml has %v", key, documented[key], inDefaults)
			}
			delete(documented, key)
		}
	}
	if len(documented) > 0 {
		t.Errorf("the manual has settings that do not exist: %v", documented)
	}
}

func write(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "s.toml")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOverridesWinOverTheFile(t *testing.T) {
	file := write(t, "\ufeff[measures]\r\ngini_rule = 'discrete'\r\nomega = 'omega.csv'\r\n"+
		"[summaries]\r\nwindow = 7\r\n")
	s, err := Load([]string{"summaries.window=3", "forecast.enabled=true"}, file, []string{
		"measures.gini_rule=shkolnikov", "input.populations=SWE, JPN", "input.years=1950-", "measures.ages=[0,65]",
		"measures.ranges=[[15, 60], '70+']", "summaries.exclude=[]",
	})
	if err != nil {
		t.Fatal(err)
	}
	want := Measures{
		GiniRule: "shkolnikov", Lifespan: "remaining", Omega: 122,
		OmegaFile: filepath.Join(filepath.Dir(file), "omega.csv"), Ages: []int{0, 65},
		Ranges: []Ages{{15, 60}, {70, 0}}, Aversion: 0.5,
	}
	summariesRight := s.Summaries.Window == 7 && s.Summaries.Exclude == nil
	inputRight := reflect.DeepEqual(s.Input.Populations, []string{"SWE", "JPN"}) &&
		s.Input.Years[0] == (Years{1950, AllYears.Last})
	if !reflect.DeepEqual(s.Measures, want) || !summariesRight || !inputRight || !s.Forecast.Enabled {
		t.Errorf("got %+v", s)
	}
}

func TestWrongSettingsSayWhatIsRight(t *testing.T) {
	for content, want := range map[string]string{
		"[measures]\n\ngini_rul = 'discrete'": "s.toml:3: measures.gini_rul: unknown setting; " +
			"did you mean measures.gini_rule?",
		"[measure]\nomega = 130":                              "did you mean measures.omega?",
		"omega = 130":                                         "did you mean measures.omega?",
		"[measures]\ngini_rule = 'linear'":                    `expected one of "parabola"`,
		"[measures]\ngini_rule = discrete":                    "s.toml:2",
		"[measures]\nomega = nan":                             "expected a number",
		"[measures]\nranges = ['65-20']":                      `such as "20-65"`,
		"[summaries]\nwindow = 4":                             "odd number",
		"[input]\nyears = '2000-1950'":                        "expected a year",
		"[forecast]\nfit_to = 2050":                           "in that order",
		"[[compare]]\nname = 'a'":                             "needs name, from and to",
		"[[compare]]\nname='a'\nfrom='x'\nto='y'\nmesure='e'": "did you mean measure?",
	} {
		if _, err := Load(nil, write(t, content), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestExamplesLoad(t *testing.T) {
	examples, _ := filepath.Glob("*.toml")
	for _, name := range examples {
		if _, err := Load(nil, name, nil); err != nil || len(examples) < 4 {
			t.Errorf("%s, of %d: %v", name, len(examples), err)
		}
	}
}
