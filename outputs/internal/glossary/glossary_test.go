package glossary

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"lifespan/measures"
)

var update = flag.Bool("update", false, "rewrite the terms in docs/glossary.md")

func TestEveryMeasureIsExplained(t *testing.T) {
	for m := range measures.NumMeasures {
		if term := Of(m.String()); term.Meaning == "" || term.Typical == "" || term.Use == "" {
			t.Errorf("%s has only %+v", m, term)
		}
	}
}

func TestTheManualHasTheSameText(t *testing.T) {
	const path = "../../../docs/glossary.md"
	const start = "<!-- From here on: go test ./outputs/internal/glossary -update -->\n"
	const columns = "| Measure | Column | Unit | Typical | What it is | When to choose it |\n" +
		"|---|---|---|---|---|---|\n"
	headings := map[string]string{
		"ex":         "## The length of life\n\n" + columns,
		"edagger":    "## Inequality in years\n\n" + columns,
		"gini":       "## Inequality relative to life expectancy\n\n" + columns,
		"gini_norm":  "## Inequality relative to the most that is possible\n\n" + columns,
		"tfr":        "## Fertility\n\n",
		ThresholdAge: "## Other words\n\n",
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	intro, _, _ := strings.Cut(string(page), start)
	want := intro + start
	for _, term := range Terms {
		if heading := headings[term.ID]; heading != "" {
			want += "\n" + heading
		}
		switch unit := Unit(term.ID); {
		case term.Use != "":
			want += fmt.Sprintf("| %s | `%s` | %s | %s | %s | %s |\n",
				term.Name, term.ID, unit, term.Typical, term.Meaning, term.Use)
		case unit != "":
			want += fmt.Sprintf("- **%s** (`%s`, in %s). %s\n", term.Name, term.ID, unit, term.Meaning)
		default:
			want += fmt.Sprintf("- **%s.** %s\n", term.Name, term.Meaning)
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("docs/glossary.md is out of date: run go test ./outputs/internal/glossary -update")
	}
}
