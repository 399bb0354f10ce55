package sheets

import "testing"

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"Côte": "Côte", " =1": "' =1", "a\x1bb": `a\x1bb`, "a\u202eb": `a\u202eb`,
	} {
		if got := Text(text); got != want {
			t.Errorf("%q is written as %q, want %q", text, got, want)
		}
	}
}
