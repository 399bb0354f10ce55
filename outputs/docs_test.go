package outputs

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the list of columns in docs/tables.md")

func TestTheManualListsEveryColumn(t *testing.T) {
	const path, start = "../docs/tables.md", "<!-- From here on: go test ./outputs -update -->\n"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	intro, _, _ := strings.Cut(string(page), start)
	want := intro + start
	for _, table := range Tables() {
		var order []string
		for _, i := range table.Order {
			order = append(order, table.Columns[i].Name)
		}
		want += fmt.Sprintf("\n## %s\n\n%s\nOne row for each `%s`.\n\n| Column | Type | Unit | Meaning |\n"+
			"|---|---|---|---|\n", table.Name, table.Doc, strings.Join(order, ", "))
		for _, c := range table.Columns {
			want += fmt.Sprintf("| `%s` | %s | %s | %s |\n", c.Name, c.Type, c.Unit, c.Doc)
		}
	}
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("docs/tables.md is out of date: run go test ./outputs -update")
	}
}
