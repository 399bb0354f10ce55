package main

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

func TestTheShippedTableIsWhatTheHMDGives(t *testing.T) {
	const hmd = "../../../../../../shared/data/hmd/hmd_statistics_20241010.zip"
	if _, err := os.Stat(hmd); err != nil {
		t.Skip("the real data in ../shared are not beside the project")
	}
	shipped, err := os.ReadFile("../leaders.csv")
	if err != nil {
		t.Fatal(err)
	}
	countries, err := read(t.Context(), hmd)
	if err != nil {
		t.Fatal(err)
	}
	made, err := write(countries)
	isBreak := func(c rune) bool { return c == ',' || c == '\n' }
	got, want := strings.FieldsFunc(made, isBreak), strings.FieldsFunc(string(shipped), isBreak)
	if err != nil || len(got) != len(want) {
		t.Fatalf("made %d cells, want %d: %v", len(got), len(want), err)
	}
	for i := range got {
		// Another processor may round the last digit the other way.
		a, _ := strconv.ParseFloat(got[i], 64)
		b, _ := strconv.ParseFloat(want[i], 64)
		if got[i] != want[i] && !(a != 0 && math.Abs(a-b) < 1.1e-6) {
			t.Fatalf("cell %d is %s, and the table has %s", i, got[i], want[i])
		}
	}
}
