package sheet

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The fast paths must agree with the standard library on whatever they accept.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{
		"0", "7", "0.00012", "100000", "12345678", "1234567.8", "123456789012345678",
		".5", "5.", ".", "1..2", "1.2.3", "1e5", "-1", "9:", "0/", "1>2",
	} {
		f.Add("padding ", seed)
		f.Add("", seed)
	}
	f.Fuzz(func(t *testing.T, before, cell string) {
		r := &Reader{Header: []string{"x"}, decimal: point}
		r.row.line, r.row.cells = []byte(before+cell), []span{{int32(len(before)), int32(len(before + cell))}}
		got := r.Number(0)
		want, err := strconv.ParseFloat(cell, 64)
		plain := strings.Trim(cell, "0123456789.") == "" && err == nil && want <= 1e15
		switch {
		case plain && got != want:
			t.Errorf("%q gave %v, want %v", cell, got, want)
		case !math.IsNaN(got) && strings.ContainsAny(cell, ":;<=>?/*"):
			t.Errorf("%q gave %v", cell, got)
		}
	})
}

func FuzzSplit(f *testing.F) {
	for _, seed := range []string{
		"", " a  b\tc ", strings.Repeat("x", 64), strings.Repeat("ab ", 50),
		strings.Repeat("1,-,, \xac", 30), strings.Repeat(" ", 63) + "é!",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		var got []string
		for _, cell := range splitSpaces(nil, []byte(line)) {
			got = append(got, line[cell.start:cell.end])
		}
		if want := strings.FieldsFunc(line, func(c rune) bool { return c <= ' ' }); !slices.Equal(got, want) {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
		cells := splitAt(nil, []byte(line), ',')
		want := strings.Split(line, ",")
		for i, cell := range want {
			cell = strings.TrimFunc(cell, func(c rune) bool { return c <= ' ' })
			if len(cells) != len(want) || line[cells[i].start:cells[i].end] != cell {
				t.Fatalf("%q gave %v", line, cells)
			}
		}
	})
}

func TestAges(t *testing.T) {
	for want, labels := range map[Age][]string{
		{}:          {"0", "0.0", "<1", "under 1 year", "Y_LT1", "[0,1)", "age 0"},
		{Start: 12}: {"12-", "Y12", "１２", "12 years"},
		{Start: 1, End: 4}: {
			"1-4", "01-04", "Y1-4", "1_4", "[1,5)", "Jan-04", "1 avr.", "1/4/2014", "'1-4", "43833",
		},
		{Start: 10, End: 14}: {"Okt 14", "10/14/2023", "2014-10-01", "41913"},
		{Start: 85, Open: true}: {
			"85+", "85 +", "85plus", "85 or more", "85 years and older", ">=85", "Y_GE85", "[85,Inf)",
		},
		{End: 4}:                     {"0-4", "<5", "under 5", "0 to under 5", "[0,4]"},
		{End: 4, AndUnder: true}:     {"4 and under", "<=4", "4 years or less"},
		{Start: AllAges}:             {"Total", "all ages", "[All]"},
		{Start: UnknownAge}:          {"UNK", "Not Stated", "[Unknown]"},
		{Start: RestAge, Open: true}: {"Y_OPEN", "Open-ended age class"},
	} {
		for _, label := range labels {
			if got, ok := ParseAge(label); !ok || got != want {
				t.Errorf("%q gave %+v, want %+v", label, got, want)
			}
		}
	}
	for _, label := range []string{
		"", "-1", "2.5", "9-5", ">85", "201", "2024-03-07", "45000",
		"1 4", "1=4", "5 years 9", "over 85", "6 months", "0-4 and 85+",
	} {
		if got, ok := ParseAge(label); ok {
			t.Errorf("%q gave %+v", label, got)
		}
	}
}

func TestADateIsAYearOnlyOnItsFirstMiddleOrLastDay(t *testing.T) {
	for label, want := range map[string]int{
		"2018-01-01": 2018, "2018-07-01 00:00:00": 2018, "31.12.2018": 2018,
		"1/1/2018": 2018, "01-Jan-2018": 2018, "2018-01-01T00:00:00Z": 2018,
		"2018-02-01": 0, "2018-01": 0, "2017-12-31 23:00:00": 0, "2018-W01": 0,
	} {
		if first, last, _ := ParseYears(label); first != want || last != want {
			t.Errorf("%q gave %d to %d, want %d", label, first, last, want)
		}
	}
}
