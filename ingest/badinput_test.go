package ingest_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

func TestBadInputIsRefusedWithFileLineAndCause(t *testing.T) {
	const name = "TST.fltper_1x1.txt"
	hmd, counts := fixture("hmd/"+name), fixture("hmd/TST.Deaths_5x1.txt")
	own, who := fixture("causes.csv"), fixture("who/deaths")
	twice := func(line string) string { return line + line }
	plain := "population,sex,year,age,mx\n"
	rows := func(year int, ages ...int) (text string) {
		for _, age := range ages {
			text += fmt.Sprintf("X,f,%d,%d,0.1\n", year, age)
		}
		return text
	}
	for label, c := range map[string]struct {
		name, content string
		want          []string
	}{
		"cut in a row":    {name, hmd[:len(hmd)-40], []string{name + ":225:", "expected 10 columns", "cut short"}},
		"cut in a number": {"TST.Deaths_5x1.txt", counts[:len(counts)-2], []string{":51:", "cut short"}},
		"cut between rows": {
			name, firstLines(hmd, 200), []string{":200:", "expected ages up to 110", "none above 85"},
		},
		"cut in a first year": {name, firstLines(hmd, 100), []string{":100:", "cut short"}},
		"cut pooled file": {
			"fltper_1x1.txt", firstLines(pooled("Females", "AAA", "BBB"), 320),
			[]string{":320:", "BBB female 2000", "cut short"},
		},
		"only a header":     {name, firstLines(hmd, 3), []string{":3:", "found none"}},
		"empty":             {name, "", []string{name, "empty file"}},
		"missing age":       {name, editLine(hmd, 54, dropLine), []string{":54:", "expected age 50, found age 51"}},
		"missing first age": {name, editLine(hmd, 4, dropLine), []string{":4:", "expected age 0, found age 1"}},
		"repeated age":      {name, editLine(hmd, 54, twice), []string{":55:", "age 50 again after line 54"}},
		"q above 1": {
			name, editLine(hmd, 114, replace("1.00000", "1.20000")),
			[]string{":114:", "expected qx from 0 to 1, found 1.2"},
		},
		"negative q": {
			name, editLine(hmd, 114, replace("1.00000", "-0.5000")), []string{":114:", `"qx"`, `"-0.5000"`},
		},
		"text for a number": {
			name, editLine(hmd, 4, replace("100000", "1000oo")), []string{":4:", `"lx"`, "expected a number"},
		},
		"login page": {
			"page.txt", "\n<!DOCTYPE html>\n<html><body>Log in</body></html>",
			[]string{"page.txt:1:", "HTML", "log in"},
		},
		"no population": {"fltper_1x1.txt", strings.SplitAfterN(hmd, "\n", 2)[1], []string{"--population"}},
		"damaged zip":   {"a.zip", files{name: hmd}.zipped()[:900], []string{"a.zip", "download it again"}},
		"damaged gzip":  {name + ".gz", gzipped(hmd)[:3000], []string{name, "unexpected EOF"}},
		"missing column": {
			"a.csv", replace("exposure", "size")(own), []string{"a.csv:1:", "deaths with exposure"},
		},
		"column twice": {
			"a.csv", "population,sex,year,age,nmx,rate\nX,f,2000,0,1,1\n", []string{`"nmx" and "rate"`},
		},
		"unknown sex": {
			"a.csv", editLine(own, 5, replace("female", "x")), []string{":5:", "female, male or total"},
		},
		"unknown age": {"a.csv", editLine(own, 4, replace("1-4", "3-Mar")), []string{":4:", `"3-Mar"`}},
		"stray separator": {
			"a.csv", editLine(own, 4, replace(".", ",")), []string{":4:", "expected 7 columns, found 8"},
		},
		"open quote": {
			"a.csv", editLine(own, 150, replace("male", `"male`)), []string{":150:", "quotation mark"},
		},
		"mixed decimal marks": {
			"a.csv", "population;sex;year;age;mx\nX;f;2000;0;0,5\nX;f;2000;1;0.25\n",
			[]string{":3:", "same decimal mark"},
		},
		"exposures disagree": {"a.csv", editLine(own, 3, replace(".", "0.")), []string{":3:", "same exposure"}},
		"cause twice":        {"a.csv", editLine(own, 3, twice), []string{":4:", "each cause once"}},
		"causes above total": {"a.csv", replace("external", "Total")(own), []string{"above their total"}},
		"lost age group": {
			"a.csv", editLine(editLine(own, 10, dropLine), 10, dropLine),
			[]string{":10:", "expected age 15, found age 20"},
		},
		"lost start":        {"a.csv", plain + rows(2000, 0, 1, 5, 15, 20, 25), []string{":5:", "expected age 10"}},
		"lost last but one": {"a.csv", plain + rows(2000, 96, 97, 98, 100), []string{":5:", "expected age 99"}},
		"lost in one year": {
			"a.csv", plain + rows(2000, 70, 75, 80, 85) + rows(2001, 70, 75, 85), []string{":8:", "expected age 80"},
		},
		"own table cut short": {"a.csv", firstLines(own, 141), []string{"expected ages up to 85"}},
		"WHO row twice":       {"deaths", editLine(who, 3, twice), []string{"deaths:4:", "count twice"}},
		"WHO format": {
			"deaths", editLine(who, 2, replace(",02,08,", ",17,08,")), []string{"deaths:2:", "age format"},
		},
		"WHO column missing": {
			"deaths", replace("Deaths7,", "Seven,")(who), []string{"deaths:1:", "found no deaths7"},
		},
		"one stray row": {"a.csv", plain + rows(2000, 0), []string{":2:", "found only age 0"}},
		"GHO cut short": {
			"gho.csv", firstLines(fixture("gho.csv"), 130), []string{"expected ex for age", "cut short"},
		},
	} {
		t.Run(label, func(t *testing.T) {
			o := ingest.Options{}
			if c.name == "gho.csv" {
				o.Population = "TST"
			}
			r := files{c.name: c.content}.read(t, o)
			r.want(t, parsed.Error, c.want...)
			if r.series != nil || r.inputs[0].Status != ingest.Refused {
				t.Errorf("%d series came of a file that is %s", len(r.series), r.inputs[0].Status)
			}
		})
	}
}

func TestErrorsAreBoundedForEachFile(t *testing.T) {
	bad := "population,sex,year,age,mx\n" + strings.Repeat("X,f,2000,?,0.1\n", 1000)
	errs := files{"a.csv": bad, "b.csv": bad}.read(t, ingest.Options{}).messages(parsed.Error)
	bounded := strings.Count(errs, "a.csv") == 20 && strings.Count(errs, "b.csv") == 20
	if !bounded || strings.Count(errs, "stopped reading") != 2 {
		t.Error(errs)
	}
}

func TestOnlyFilesThatWereMeantAreRefused(t *testing.T) {
	dir := files{
		"notes.txt": "hello", "paper.pdf": "%PDF-1.4\x00\x00", "index.html": "<html>",
		"budget.csv": "item,cost\ntea,3\n",
	}.write(t)
	r := readPaths(t, ingest.Options{}, dir)
	r.want(t, parsed.Warning, "budget.csv")
	if len(r.problems) != 1 {
		t.Errorf("in a folder: %v", r.problems)
	}
	readPaths(t, ingest.Options{}, filepath.Join(dir, "notes.txt"), filepath.Join(dir, "absent")).
		want(t, parsed.Error, "notes.txt:1: expected a header", "absent: cannot open")
}

func TestLimits(t *testing.T) {
	header := "population,subgroup,sex,year,age,cause,mx\n"
	many := func(row string) string {
		var b strings.Builder
		for i := range 2100 {
			fmt.Fprintf(&b, row, i)
		}
		return header + b.String()
	}
	nested := fixture("causes.csv")
	for range 5 {
		nested = files{"inner.zip": nested}.zipped()
	}
	bomb := header + "X,a,f,2000,0,c,0.1\n" + strings.Repeat(strings.Repeat(" ", 1<<16)+"\n", 1100)
	for want, f := range map[string]files{
		"limit of 1048576 bytes":         {"a.csv": header + strings.Repeat("x", 2<<20)},
		"limit of 200, such as":          {"a.csv": many("X,a,f,2000,%d,c,0.1\n")},
		"limit of 1000 subgroups":        {"a.csv": many("X,g%d,f,2000,0,c,0.1\n")},
		"limit of 2000 causes":           {"a.csv": many("X,a,f,2000,0,c%d,0.1\n")},
		"deeper than the limit of 4":     {"a.zip": nested},
		`"a.csv": it unpacks to more`:    {"a.zip": files{"a.csv": bomb}.zipped()},
		"a.zip: it unpacks to more":      {"a.zip": files{"a.csv": bomb[:40<<20], "b.csv": bomb[:40<<20]}.zipped()},
		"limit of 200 times its packed ": {"a.csv.gz": gzipped(bomb)},
	} {
		f.read(t, ingest.Options{}).want(t, parsed.Error, want)
	}
}

func TestMembersAreNotWrittenByTheirNames(t *testing.T) {
	inner := files{"../escape.csv": fixture("causes.csv")}.zipped()
	dir := files{"in/a.zip": files{"../../escape.zip": inner}.zipped()}.write(t)
	t.Setenv("TMPDIR", filepath.Join(dir, "in"))
	if r := readPaths(t, ingest.Options{}, filepath.Join(dir, "in", "a.zip")); len(r.series) != 2 {
		t.Errorf("read %d series: %v", len(r.series), r.problems)
	}
	left := append(must(filepath.Glob(filepath.Join(dir, "*"))), must(filepath.Glob(filepath.Join(dir, "in", "*")))...)
	if len(left) != 2 {
		t.Errorf("left %v", left)
	}
}
