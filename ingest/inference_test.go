package ingest_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"lifespan/ingest"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Tables without the usual headings. Their mortality is a Gompertz-Makeham law, whose survivors have a closed form.

func survival(age float64) float64 { return math.Exp(-5e-4*age - 3e-5/0.095*math.Expm1(0.095*age)) }

// yearsLived integrates survival between two ages.
func yearsLived(from, to float64) (years float64) {
	const step = 0.05
	for age := from + step/2; age < to; age += step {
		years += step * survival(age)
	}
	return years
}

// lawRows writes a row for each age from 0 to 100. Each of x, q, m, l, d, L, e, D and N in braces is
// replaced by the age or by that column, and q% and q‰ by q in those units.
func lawRows(format string) (text string) {
	for age := range 101 {
		x := float64(age)
		l, d, lived := survival(x), survival(x)-survival(x+1), yearsLived(x, x+1)
		people := math.Round(4e5 * lived * (1 + 0.1*math.Sin(x)))
		pairs := []string{"{x}", fmt.Sprint(age)}
		for name, value := range map[string]float64{
			"q": d / l, "q%": 100 * d / l, "q‰": 1000 * d / l, "m": d / lived,
			"l": math.Round(1e5 * l), "d": math.Round(1e5 * d), "L": math.Round(1e5 * lived),
			"e": yearsLived(x, 125) / l, "D": math.Round(people * d / lived), "N": people,
		} {
			pairs = append(pairs, "{"+name+"}", fmt.Sprintf("%.6g", value))
		}
		text += strings.NewReplacer(pairs...).Replace(format) + "\n"
	}
	return text
}

// wantLaw checks that every series has the law's life expectancy.
func (r *reading) wantLaw(t *testing.T, keys string) {
	t.Helper()
	series := r.built()
	if r.keys() != keys || len(series) != len(r.series) {
		t.Fatalf("read %q, want %q; %v", r.keys(), keys, r.problems)
	}
	for _, s := range series {
		y, e0, alive := s.Years()[0], 0.0, 1.0
		for i, m := range y.Mx[:len(y.Mx)-1] {
			q := m / (1 + (1-y.Ax[i])*m)
			e0, alive = e0+alive*q/m, alive*(1-q)
		}
		if e0 += alive / y.Mx[len(y.Mx)-1]; math.Abs(e0-yearsLived(0, 125)) > 0.02 || y.Year != 2018 {
			t.Errorf("%v has in %d a life expectancy of %.3f, want %.3f", s.Key, y.Year, e0, yearsLived(0, 125))
		}
	}
}

func TestTablesAreReadAtFirstSight(t *testing.T) {
	const women, both = "P/all/female", "P/all/female P/all/male"
	for name, c := range map[string]struct{ header, row, keys string }{
		"sex and quantity in one heading": {
			"age,male_prob_death,male_years_left,female_prob_death,female_years_left", "{x},{q},{e},{q},{e}", both,
		},
		"per cent, beside a ratio": {"Age,qx_Male (%),qx_Female (%),Ratio (Male/Female)", "{x},{q%},{q%},1", both},
		"sexes under quantities":   {"Age,qx,,lx,\n,Men,Women,Men,Women", "{x},{q},{q},{l},{l}", both},
		"headings in words": {
			`Age,"Probability of death, per mille","Life expectancy, years"`, "{x},{q‰},{e}", women,
		},
		"a unit that is not stated": {"age,qx", "{x},{q‰}", women},
		"no word is known":          {"Aois,Uimhir,Beo,Seans,Ionchas", "{x},{d},{l},{q‰},{e}", women},
		"abbreviations":             {"age,pop,dths", "{x},{N},{D}", women},
		"letters":                   {"Alter;N;D", "{x};{N};{D}", women},
		"Ex as the exposure":        {"AgeGroup,Deaths,Ex", "{x},{D},{N}", women},
		"Spanish": {
			"año,sexo,edad,defunciones,población", "2018,Hombres,{x} años,{D},{N}", "P/all/male",
		},
		"initials in Spanish":        {"sexo,edad,qx", "H,{x},{q}\nM,{x},{q}", both},
		"Korean, under years":        {"연령별,2018,2018\n연령별,생존자(남자),생존자(여자)", "{x}세,{l},{l}", both},
		"keys known by their labels": {"a,b,c,lx", "2018,men,{x},{l}", "P/all/male"},
		"keys in the title":          {"Life table for women, Isle of Man\nAlter,qx", "{x},{q}", women},
		"stacked blocks":             {"Men\nage,qx\n" + lawRows("{x},{q}") + "\nWomen\nage,qx", "{x},{q}", both},
		"a section and flags": {
			";Männer;;Frauen;\n;Sterbewahrscheinlichkeit;;Sterbewahrscheinlichkeit;\n2018;;;;",
			"{x} Jahre;{q};e;{q};e", both,
		},
		"a table in each column":  {"x,North,South", "{x},{l},{l}", "P/North/female P/South/female"},
		"a column that separates": {"age,lx,Band", "{x},{l},low\n{x},{l},high", "P/high/female P/low/female"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := files{"a.csv": c.header + "\n" + lawRows(c.row)}.write(t)
			r := readPaths(t, ingest.Options{Population: "P", Sex: "female", Year: "2018"}, dir+"/a.csv")
			if r.messages(parsed.Warning) != "" || r.messages(parsed.Note) == "" {
				t.Errorf("want a note and no warning, got %v", r.problems)
			}
			if r.inputs[0].Layout != nil {
				readPaths(t, ingest.Options{Files: []layout.Description{*r.inputs[0].Layout}}, dir).wantSame(t, r)
			}
			r.wantLaw(t, c.keys)
		})
	}
}

func TestKeysInTheNamesOfSheets(t *testing.T) {
	book := excelize.NewFile()
	for _, name := range []string{"N.L. - Males", "New Land - Both sexes"} {
		must(book.NewSheet(name))
		for n, line := range slices.Collect(strings.Lines("Life tables, 2018\nAge,lx\n" + lawRows("{x},{l}"))) {
			row := strings.Split(strings.TrimSpace(line), ",")
			must(0, book.SetSheetRow(name, fmt.Sprint("A", n+1), &row))
		}
	}
	saved := files{"a.xlsx": must(book.WriteToBuffer()).String()}
	r := saved.read(t, ingest.Options{})
	r.wantLaw(t, "N.L./all/male New Land/all/total")
	if keys := saved.read(t, ingest.Options{Population: "P"}).keys(); keys != "P/N.L./male P/New Land/total" {
		t.Errorf("read %s", keys)
	}
}

func TestALoneColumnIsAGuessUnlessSomethingSettlesIt(t *testing.T) {
	read := func(text, values string) reading {
		o := ingest.Options{Population: "P", Sex: "female", Year: "2018", Values: values}
		r := files{"a.csv": "age,value\n" + text}.read(t, o)
		r.wantLaw(t, "P/all/female")
		return r
	}
	q, m := lawRows("{x},{q}"), lawRows("{x},{m}")
	lifeExpectancy := fmt.Sprintf("life expectancy of %.1f", math.Floor(10*yearsLived(0, 125))/10)
	read(q, "").want(t, parsed.Warning, "taken as qx", lifeExpectancy, "where mx gives", "--values")
	for _, r := range []reading{read(q, "qx"), read(m, "mx"), read(q+"101,1\n", ""), read(lawRows("{x},{l}"), "")} {
		if strings.Contains(r.messages(parsed.Warning), "--values") {
			t.Error(r.problems)
		}
	}
	unnamed := ownAs(t, "age,u,v\n"+lawRows("{x},{N},{D}"))
	unnamed.want(t, parsed.Warning, `"v" is taken as the deaths`)
	unnamed.wantLaw(t, "P/all/female")
}

func TestUnevenGroupsMustHaveThePeopleOfTheirWidth(t *testing.T) {
	table := func(people ...int) files {
		text := "age,deaths,exposure\n"
		for i, age := range []string{"0", "1", "20", "30", "35", "40", "45", "50", "55", "60", "65+"} {
			text += fmt.Sprintf("%s,9,%d\n", age, append(people, slices.Repeat([]int{5000}, 8)...)[i])
		}
		return files{"a.csv": text}
	}
	table(1000, 19_000, 10_000).readAs(t).want(t, parsed.Note, "uneven")
	table(1000, 19_000, 5000).readAs(t).want(t, parsed.Error, "add the missing row")
}

func TestWhatIsNoLifeTableIsRefusedForWhatItIs(t *testing.T) {
	for want, text := range map[string]string{
		"population by age, but no deaths":        "age,pop\n" + lawRows("{x},{N}"),
		"deaths by age, but no population":        "Alter,Gestorbene\n" + lawRows("{x},{D}"),
		"counts by age, but nothing says of what": "Age,Male,Female\n" + lawRows("{x},{N},{N}"),
		"life expectancies by age":                "age,life expectancy\n" + lawRows("{x},{e}"),
		"life expectancies by year, but no ages":  "country,year,life expectancy\nA,2018,81.1\nA,2019,81.3\n",
		"deaths by week, but no ages":             "year,week,deaths\n" + lawRows("2018,{x},{D}"),
		"of some causes or people only":           "age,deaths from cancer,inhabitants\n" + lawRows("{x},{D},{N}"),
		"their ratio is no mortality":             "age,dths,inhabitants\n" + lawRows("{x},{D},{N}00"),
		`says "Disability"`:                       "Disability by age\nage,value\n" + lawRows("{x},{q}"),
		"of any population, in any unit":          "age,value\n" + lawRows("{x},0.{l}"),
		"does not speak of mortality":             "Per cent with a hearing aid\nage,value\n" + lawRows("{x},{q%}"),
		`says "circulatory"`: "Deaths from circulatory diseases\nage,D,N\n" +
			lawRows("{x},{D},{N}"),
		"not of the same sexes and years": "age,male deaths,inhabitants\n" + lawRows("{x},{D},{N}"),
		"no label over the first":         ",,Men,,Women\nAlter,D,N,D,N\n" + lawRows("{x},{D},{N},{D},{N}"),
		`says "disability"`:               "Alive and without disability\nage,value\n" + lawRows("{x},{l}"),
		"fits as well":                    "age,dths,pop a,N,P\n" + lawRows("{x},{D},1,{N},{N}"),
	} {
		dir := files{"a.csv": text}.write(t)
		r := readPaths(t, ingest.Options{Population: "P", Sex: "female", Year: "2018"}, dir+"/a.csv")
		if !strings.Contains(r.complaints(), want) || r.built() != nil {
			t.Errorf("want %q, got %v", want, r.problems)
		}
		if inFolder := readPaths(t, ingest.Options{}, dir); inFolder.messages(parsed.Error) != "" {
			t.Errorf("%s: a stray file stops the run: %v", want, inFolder.problems)
		}
	}
}

func TestATitleGivesOnlyTheKeysThatItClearlyNames(t *testing.T) {
	read := func(title string) reading {
		return files{"a.csv": title + "\nage,qx\n" + lawRows("{x},{q}")}.read(t, ingest.Options{})
	}
	r := read(`"Life table, Canada, males, 2018"` + "\nPublished 14 March 2023")
	r.wantLaw(t, "Canada/all/male")
	read(`"Life table, Ontario, Canada, males, 2018"`).want(t, parsed.Error, "--population")
	read(`"Life table, Canada, males"`+"\nPublished 14 March 2023").want(t, parsed.Error, "--year")
	read(`"Cohort life table, Canada, males, 1950"`).want(t, parsed.Warning, "of a cohort")
	ownAs(t, "Life table for men\nage,qx\n"+lawRows("{x},{q}")).want(t, parsed.Warning, "--sex female is not used")
	ownAs(t, "Deaths from cancer\nage,qx\n"+lawRows("{x},{q}")).want(t, parsed.Warning, `says "cancer"`)
}

func TestInferenceLeavesNoSexOutInSilence(t *testing.T) {
	ownAs(t, "Age;Female;Male\n"+lawRows("{x};{q};0,01")).want(t, parsed.Warning, "same decimal mark")
	ownAs(t, "Age;Female;Male\n"+lawRows("{x};{q};NA")).want(t, parsed.Warning, `"Male" is not read`)
	r := ownAs(t, "Alter;u\n"+lawRows("{x};{l}\n;"))
	r.wantLaw(t, "P/all/female")
}

func TestAGuessedTableInAFolderYieldsToAKnownOne(t *testing.T) {
	r := files{"a.csv": "age,dths,pop\n" + lawRows("{x},{D},{N}"), "b.csv": "age,qx\n" + lawRows("{x},{q}")}.readAs(t)
	r.want(t, parsed.Warning, "a.csv", "skipped the table")
	r.wantLaw(t, "P/all/female")
}

func FuzzInference(f *testing.F) {
	short := func(format string) string {
		lines := slices.Collect(strings.Lines(lawRows(format)))
		return strings.Join(slices.Concat(lines[:2], lines[60:62], lines[78:84], lines[100:]), "")
	}
	fuzz(f, "a.csv", nil,
		"Life table, men, 2018\nAlter,u,v,w\n"+short("{x},{l},{q‰},{e}"),
		"2018\n,Men,,Women\nx,D,N,D,N\n"+short("{x},{D},{N},{D},{N}"),
		"Men\nage,2018,2019\n"+short("{x},{m},{m}")+"Women\n"+short("{x},{q},-"),
		"sexo;año;edad;value\n"+short("H;2018;{x} años;{q%}"))
}
