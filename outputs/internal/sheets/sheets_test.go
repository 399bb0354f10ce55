package sheets

import "testing"

func TestTextStaysText(t *testing.T) {
	for _, c := range [][2]string{
		{"Côte", "Côte"}, {" =1", "' =1"}, {"a\x1bb", `a\x1bb`}, {"a\u202eb", `a\u202eb`},
	} {
		text, want := c[0], c[1]
		if got := Text(text); got != want {
			t.Errorf("%q is written as %q, want %q", text, got, want)
		}
	}
}
