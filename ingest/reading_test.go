package ingest_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// Tables that were once misread in silence, or refused. Each is the made-up women of 2018.

// byAge returns a line for each age. In the format, the arguments are the age's label, deaths, people and rate.
func byAge(format string) (text string) {
	for _, age := range starts {
		// The empty verb at the end keeps fmt from complaining of arguments that the format does not use.
		text += fmt.Sprintf(format+"%.0[1]s\n",
			groupLabel(age), deathsAt("female", 2018, age), peopleAt(age), rateAt("female", 2018, age))
	}
	return text
}

// ownAs is readAs for the text of one file.
func ownAs(t *testing.T, text string, descriptions ...layout.Description) reading {
	return files{"a.csv": text}.readAs(t, descriptions...)
}

// readAs reads files as being of the women of P in 2018. Each description picks them all.
func (f files) readAs(t *testing.T, descriptions ...layout.Description) reading {
	for i := range descriptions {
		descriptions[i].Path = "*"
	}
	return f.read(t, ingest.Options{Population: "P", Sex: "female", Year: "2018", Files: descriptions})
}

// keys returns the populations, subgroups and sexes that were read.
func (r reading) keys() string {
	key := func(s parsed.Series) string { return s.Population + "/" + s.Subgroup + "/" + s.Sex }
	return strings.Join(across(r.series, key), " ")
}

// wantColumn checks one column of the first table against the made-up deaths, people or rates, times a factor.
func (r reading) wantColumn(t *testing.T, c parsed.Column, factor float64) {
	t.Helper()
	if errs := r.messages(parsed.Error); errs != "" || len(r.series) == 0 {
		t.Fatalf("refused: %.600s", errs)
	}
	table := r.series[0].Tables[0]
	is := func(got float64, age int) bool {
		deaths, people := float64(deathsAt("female", 2018, age)), float64(peopleAt(age))
		want, isCount := map[parsed.Column]float64{parsed.Deaths: deaths, parsed.Exposure: people}[c]
		if !isCount {
			want = deaths / people
		}
		return math.Abs(got-factor*want) < 1e-9
	}
	if !slices.EqualFunc(table.Values[c], starts, is) || table.Age[0] != 0 {
		t.Errorf("the %s at %v are %v", c, table.Age, table.Values[c])
	}
}

func heads(c parsed.Column, headings ...string) map[parsed.Column][]string {
	return map[parsed.Column][]string{c: headings}
}

func TestSingleAgesThatShareTheirEnds(t *testing.T) {
	text := "age,2018,2019\n"
	for age := range 90 {
		text += fmt.Sprintf("%d-%d,0.01,0.01\n", age, age+1)
	}
	text += "90+,1,1\n"
	if r := (files{"qx.csv": text}).readAs(t); len(r.series[0].Tables[0].Age) != 91 {
		t.Errorf("the ages are %v", r.series[0].Tables[0].Age)
	}
	files{"qx.csv": editLine(text, 12, dropLine)}.readAs(t).want(t, parsed.Error, "expected age 10, found age 11")
}

func TestAndUnderIsAGroupExceptForBirths(t *testing.T) {
	table := ownAs(t, "age,mx\n4 and under,0.001\n5-69,0.002\n70+,0.1\n").series[0].Tables[0]
	if table.Age[0] != 0 {
		t.Errorf("the ages are %v", table.Age)
	}
	o := ingest.Options{Population: "P", Year: "2018", Forecast: true}
	births := files{"a.csv": "age,births,exposure\n14 and under,1,90\n15,2,90\n16+,3,90\n"}
	if table := births.read(t, o).series[0].Births[0]; table.Age[0] != 14 {
		t.Errorf("the mothers' ages are %v", table.Age)
	}
}

func TestOverlappingAgesMustAgreeWithThoseThatAreKept(t *testing.T) {
	counts := "age,deaths,exposure\n" + byAge("%s,%d,%d")
	youngDeaths := deathsAt("female", 2018, 0) + deathsAt("female", 2018, 1)
	young := fmt.Sprintf("0-4,%d,%d\n", youngDeaths, peopleAt(0)+peopleAt(1))
	r := ownAs(t, counts+young)
	r.wantColumn(t, parsed.Deaths, 1)
	got := fmt.Sprint(r.inputs[0].Account)
	if !strings.HasPrefix(got, "{20 [{age groups that overlap") || !strings.Contains(got, " 1}]") {
		t.Errorf("the account is %s", got)
	}
	ownAs(t, editLine(counts, 3, dropLine)+young).want(t, parsed.Warning, "inside the group 0-4 do not fill it")
	for want, text := range map[string]string{
		"expected the deaths at ages 0-4":      counts + "0-4,9000,796000\n",
		"expected the exposure at ages 80-89":  counts + "80-89,1,900000\n",
		"overlaps others that do not cover it": editLine(counts, 20, dropLine) + "82-89,1,1\n",
		"but the finer ages do not fill it":    "age,mx\n" + byAge("%s,%[4]s") + "90+,0.3\n",
		"expected the deaths at ages 18+":      counts + "18+,5,5000000\n",
		"add up to their total of 7":           counts + "total,7,7\n",
		"has deaths that the groups inside it l": "age,cause,deaths,exposure\n" + byAge("%s,a,%d,%d") +
			"0-4,b,5,796000\n",
	} {
		ownAs(t, text).want(t, parsed.Error, want)
	}
}

func TestAddRepeatsAddsAnExposureOnceForEachArea(t *testing.T) {
	twice := func(header, a, b string) files {
		text := header + ",cause,age,deaths,exposure\n"
		for _, cause := range []string{"heart", "rest"} {
			for _, label := range []string{a, b} {
				text += byAge(replace("?", cause)(label) + "," + cause + ",%s,%d,%d")
			}
		}
		return files{"a.csv": text}
	}
	labels := map[string]string{"North": "P", "South": "P", "heart": "rest"}
	merged := layout.Description{AddRepeats: true, Labels: labels}
	twice("population", "North", "South").readAs(t, merged).wantColumn(t, parsed.Exposure, 2)
	add := layout.Description{AddRepeats: true}
	twice("month", "1", "2").readAs(t, add).wantColumn(t, parsed.Exposure, 1)
	zones := "zone,cause,age,deaths,exposure\n" +
		byAge("1,a,%s,%d,%d") + byAge("1,b,%s,%d,%d") + byAge("2,a,%s,%d,%d0") + byAge("2,b,%s,%d,%d0")
	ownAs(t, zones, add).wantColumn(t, parsed.Exposure, 11)
	shortZone := "zone,age,deaths,exposure\n" + byAge("1,%s,%d,%d") + firstLines(byAge("2,%s,%d,%d0"), 12)
	ownAs(t, shortZone, add).want(t, parsed.Warning, "no row for age 55-59")
	oneExposure := "kind,age,deaths,exposure\n" + byAge("a,%s,%d,%d") + byAge("b,%s,1%d,%d")
	ownAs(t, oneExposure, add).want(t, parsed.Error, "would count it twice")
	zoneRates := "zone,cause,age,mx\n" +
		byAge("1,a,%s,%[4]s") + byAge("1,b,%s,%[4]s") + byAge("2,a,%s,%[4]s") + byAge("2,b,%s,%[4]s")
	ownAs(t, zoneRates, add).want(t, parsed.Warning, `rates are added over the column "zone"`)
	finer := twice("detail", "? a", "? b").readAs(t, layout.Description{AddRepeats: true})
	finer.wantColumn(t, parsed.Exposure, 1)
	finer.wantColumn(t, parsed.Deaths, 4)
	rates := "population,age,mx\n" + byAge("North,%s,%[4]s") + byAge("South,%s,%[4]s")
	ownAs(t, rates, merged).want(t, parsed.Error, "expected counts to add up")
}

func TestALabelBelongsToOneKey(t *testing.T) {
	f := files{"a.csv": "region,sex,age,mx\n" + byAge("6,6,%s,%[4]s") + byAge("6,0,%s,%[4]s")}
	codes := map[string]string{"6": "female", "0": "male"}
	for _, d := range []layout.Description{{Labels: codes}, {Sex: layout.Key{Labels: codes}}} {
		r := f.readAs(t, d)
		r.wantColumn(t, parsed.Mx, 1)
		if r.keys() != "6/all/female 6/all/male" {
			t.Errorf("read %s", r.keys())
		}
	}
	ambiguous := layout.Description{Labels: map[string]string{"6": "female", "0": "total"}}
	f.readAs(t, ambiguous).want(t, parsed.Error, `the label "0" is in both the age and the sex`)
	ownAs(t, "male,age,mx\n"+byAge("0,%s,%[4]s")+byAge("1,%s,%[4]s")).want(t, parsed.Error, "the sex in codes")
}

func TestWhatAFileSaysWinsOverItsName(t *testing.T) {
	wide := "age,2018,2019\n" + byAge("%s,%[4]s,%[4]s")
	files{"mortality_rates.csv": "Mortality rates (qx)\n" + wide}.readAs(t).wantColumn(t, parsed.Qx, 1)
	files{"qx.csv": "\"Death rates per 1,000\"\n" + wide}.readAs(t).wantColumn(t, parsed.Mx, 0.001)
	if keys := (files{"women_mx.csv": "Death rates of men\n" + wide}).readAs(t).keys(); keys != "P/all/male" {
		t.Errorf("read %s", keys)
	}
	const title = "Norway, Life tables (period 1x1), Females\n"
	norway := editLine(fixture("hmd/TST.fltper_1x1.txt"), 1, func(string) string { return title })
	if keys := (files{"SWE.fltper_1x1.txt": norway}).readAs(t).keys(); keys != "NOR/all/female" {
		t.Errorf("read %s", keys)
	}
}

func TestAnUnknownDimensionIsATotalASubgroupOrNamed(t *testing.T) {
	table := func(heading string, labels ...string) files {
		text := "country," + heading + ",age,deaths,exposure\n"
		for n, label := range labels {
			text += byAge("A," + label + ",%s,%d,%d" + strings.Repeat("0", n))
		}
		return files{"a.csv": text}
	}
	for _, c := range []struct {
		files         files
		keys, warning string
	}{
		{table("region", "N", "S"), "A/N/female A/S/female", ""},
		{table("band", "1", "2"), "A/1/female A/2/female", ""},
		{table("marital status", "married"), "A/married/female", ""},
		{table("marital status", "Total"), "A/all/female", ""},
		{table("marital status", "All statuses"), "A/all/female", ""},
		{table("urban", "0.61"), "A/all/female", ""},
		{table("city", "Rome"), "A/Rome/female", ""},
		{table("region", "Europe"), "A/all/female", ""},
		{table("diabetic", "TRUE"), "A/all/female", `"diabetic" is not read`},
		{table("source", "Registry"), "A/all/female", ""},
		{table("tenure", "owners"), "A/all/female", `"tenure" is not read, and says "owners" in every row`},
	} {
		byCountry := layout.Description{Population: layout.Key{Columns: []string{"country"}}}
		for _, descriptions := range [][]layout.Description{nil, {{}}, {byCountry}} {
			r := c.files.readAs(t, descriptions...)
			warned := r.messages(parsed.Warning)
			if r.keys() != c.keys || !strings.Contains(warned, c.warning) || c.warning == "" && warned != "" {
				t.Errorf("read %q, want %q; %v", r.keys(), c.keys, r.problems)
			}
		}
	}
	lostCause := "year,cause,age,mx\n" + byAge("2018,a,%s,%[4]s") + byAge("2018,b,%s,%[4]s") + byAge("2019,a,%s,%[4]s")
	ownAs(t, lostCause).want(t, parsed.Error, "2019", "only the cause")
	table("cause", "cancer").readAs(t).want(t, parsed.Error, `only the cause "cancer"`)
	oneExposure := "kind,age,deaths,exposure\n" + byAge("a,%s,%d,%d") + byAge("b,%s,1%d,%d")
	ownAs(t, oneExposure).want(t, parsed.Error, `"kind" but have one exposure`)
}

func TestDescriptionsOfOddShapes(t *testing.T) {
	lines := strings.Split(byAge("%s,%[4]s"), "\n")
	folded := "age,mx,,age,mx\n"
	for i := range 10 {
		folded += lines[i] + ",," + map[bool]string{true: lines[i+10], false: ","}[i < 9] + "\n"
	}
	ownAs(t, folded).wantColumn(t, parsed.Mx, 1)

	numbered := layout.Description{
		Age: layout.Key{Columns: []string{"#1"}}, Quantities: heads(parsed.Qx, "#2"), QxPer: 100,
	}
	ownAs(t, "Row,1\n"+byAge("%s,%[4]s"), numbered).wantColumn(t, parsed.Qx, 0.01)

	byOrder := layout.Description{
		Age:        layout.Key{From: layout.Row, Order: across(starts, firstAge)},
		Year:       layout.Key{From: layout.Heading},
		Quantities: heads(parsed.Mx, "*"),
	}
	noAges := "2018,2019\n" + byAge("%[4]s,%[4]s")
	ownAs(t, noAges, byOrder).wantColumn(t, parsed.Mx, 1)
	emptyRow := editLine(noAges, 5, func(string) string { return ",\n" })
	ownAs(t, emptyRow, byOrder).want(t, parsed.Error, "a.csv:6:", "does not give their ages")
	byOrder.Age = layout.Key{From: layout.Row, First: 70}
	if ages := ownAs(t, noAges, byOrder).series[0].Tables[0].Age; ages[0] != 70 || ages[18] != 88 {
		t.Errorf("the ages are %v", ages)
	}
}

func TestTheUnitOfRatesIsThatOfQOnlyIfQIsInIt(t *testing.T) {
	o := ingest.Options{Population: "P", Sex: "female", Year: "2018", RatePer: 1000}
	files{"a.csv": "age,qx\n" + byAge("%s,%[4]se3")}.read(t, o).wantColumn(t, parsed.Qx, 1)
	files{"a.csv": "age,qx\n" + byAge("%s,%[4]s")}.read(t, o).wantColumn(t, parsed.Qx, 1)
}

func TestTablesThatEndAtDifferentAges(t *testing.T) {
	upTo := func(year, last, rows int) (text string) {
		for age := range rows {
			l := fmt.Sprint(1e5 * math.Exp(-5e-4*(float64(age)+math.Exp(0.09*float64(age)))))
			if age > last {
				l = "-"
			}
			text += fmt.Sprintf("%d,%d,%s\n", year, age, l)
		}
		return text
	}
	dashes := ownAs(t, "year,age,lx\n"+upTo(2018, 85, 101)+upTo(2019, 100, 101))
	series := dashes.built()
	if series == nil {
		t.Fatal(dashes.problems)
	}
	if years := series[0].Years(); len(years) != 2 || len(years[0].Age) != 86 || len(years[1].Age) != 101 {
		t.Errorf("%d years, and %v", len(years), dashes.problems)
	}
	stops := func(year, last int) (text string) {
		for age := range last + 1 {
			text += fmt.Sprintf("%d,%d,0.01,3\n", year, age)
		}
		return text
	}
	const header = "year,age,qx,ex\n"
	if r := ownAs(t, header+stops(2018, 95)+stops(2019, 100)); r.problems != nil {
		t.Error(r.problems)
	}
	shortLast := files{"a.csv": header + stops(2018, 100) + stops(2019, 95)}
	shortLast.readAs(t).want(t, parsed.Error, "cut short")
	if r := shortLast.readAs(t, layout.Description{AnyLastAge: true}); r.problems != nil {
		t.Error(r.problems)
	}
}

func TestSexesSideBySide(t *testing.T) {
	for _, text := range []string{
		"Death rates\nAge,Female,Male\n" + byAge("%s,%[4]s,0.5"),
		"\"Life tables, Males\",,\"Life tables, Females\",\nage,mx,age,mx\n" + byAge("%s,0.5,%[1]s,%[4]s"),
		"Males,,,Females,,\nage,mx,nLx,age,mx,nLx\n" + byAge("%s,0.5,900,%[1]s,%[4]s,900"),
	} {
		r := ownAs(t, text)
		r.wantColumn(t, parsed.Mx, 1)
		if r.keys() != "P/all/female P/all/male" {
			t.Errorf("read %s", r.keys())
		}
	}
}

func TestATitleWithCommasLosesNoYear(t *testing.T) {
	table := "\nage,2019,2020\n" + byAge("%s,%[4]s,%[4]s")
	ownAs(t, "Death rates, women"+table).wantSame(t, ownAs(t, "Death rates of women"+table))
}

func TestCountsBesideALifeTableSayWhichIsUsed(t *testing.T) {
	r := ownAs(t, "sex,age,deaths,exposure,qx\n"+byAge("f,%s,%s,%s,0.1"))
	r.want(t, parsed.Note, "remove the column of deaths")
}
