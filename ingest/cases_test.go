package ingest_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

// These are the ways in which a file could once be misread, or refused for no good reason.

const countsHeader = "population,sex,year,age,deaths,exposure\n"

// own reads a user's own table, with no options.
func own(t *testing.T, text string) reading {
	return files{"a.csv": text}.read(t, ingest.Options{})
}

func TestPersonYearsAreNotSurvivors(t *testing.T) {
	const rows = "P,f,2000,0,%s\nP,f,2000,1,90000\nP,f,2000,2+,80000\n"
	own(t, "population,sex,year,age,Lx\n"+fmt.Sprintf(rows, "99486")).want(t, parsed.Error, "person-years")
	survivors := own(t, "population,sex,year,age,lx\n"+fmt.Sprintf(rows, "100000"))
	own(t, "population,sex,year,age,Lx\n"+fmt.Sprintf(rows, "100000")).wantSame(t, survivors)
}

func TestAgesWithoutANumber(t *testing.T) {
	clean := own(t, countsHeader+"P,f,2000,0,15,100\nP,f,2000,1,30,200\nP,f,2000,2+,45,300\n")
	r := own(t, countsHeader+"P,f,2000,Y_OPEN,30,300\nP,f,2000,Not Stated,30,Not Applicable\n"+
		"P,f,2000,Y_LT1,10,100\nP,f,2000,Y1,20,200\nP,f,2000,Y2,:,:\n")
	r.wantSame(t, clean)
	r.want(t, parsed.Note, "unknown age")
}

func TestATableWithoutAYear(t *testing.T) {
	const rows = "population,sex,age,mx\nP,f,0,0.01\nP,f,1+,0.02\n"
	own(t, rows).want(t, parsed.Error, "--year")
	withYears := own(t, "population,sex,year,age,mx\nP,f,2015-2019,0,0.01\nP,f,2015-2019,1+,0.02\n")
	files{"a.csv": rows}.read(t, ingest.Options{Year: "2015-2019"}).wantSame(t, withYears)
}

func TestATotalIsNotAddedToItsParts(t *testing.T) {
	table := func(column, total string) string {
		text := "population,sex,year,age," + column + ",deaths,exposure\n"
		for _, age := range starts {
			deaths, people := deathsAt("female", 2019, age)/4, peopleAt(age)
			for i, name := range []string{"a", "b", total} {
				if column == "subgroup" {
					people = peopleAt(age) * []int{1, 3, 4}[i]
				}
				text += fmt.Sprintf("P,f,2019,%d,%q,%d,%d\n", age, name, deaths*[]int{1, 3, 4}[i], people)
			}
		}
		return text
	}
	clean := own(t, table("cause", "total"))
	own(t, table("cause", "Total, all causes of death [A00-Y89]")).wantSame(t, clean)
	r := own(t, table("cause", "Insgesamt"))
	r.wantSame(t, clean)
	r.want(t, parsed.Warning, "sum of the others")

	r = own(t, table("subgroup", "Insgesamt"))
	if whole := r.built()[2]; whole.Subgroup != parsed.All || whole.Years()[0].Exposure[0] != float64(4*peopleAt(0)) {
		t.Errorf("%v has the exposures %v", whole.Key, whole.Years()[0].Exposure)
	}
	r.want(t, parsed.Warning, "sum of the others")
}

func TestSubgroupsThatMissTheirTotal(t *testing.T) {
	// The subgroups a and b have a quarter and three quarters of some people, and the third row has them all.
	table := func(total string, morePeople, moreDeaths float64) string {
		text := "population,sex,year,age,subgroup,deaths,exposure\n"
		for _, age := range starts {
			deaths, people := float64(deathsAt("female", 2019, age)), float64(peopleAt(age))
			const row = "P,f,2019,%d,%s,%g,%g\n"
			text += fmt.Sprintf(row, age, "a", deaths, people) + fmt.Sprintf(row, age, "b", 3*deaths, 3*people)
			text += fmt.Sprintf(row, age, total, 4*deaths*moreDeaths, 4*people*morePeople)
		}
		return text
	}
	for text, warning := range map[string]string{
		table("England", 1.04, 1.04): "nearly equals the sum of the others",
		table("total", 1, 1.25):      "but 80.0% of its deaths",
	} {
		r := own(t, text)
		r.built()
		r.want(t, parsed.Warning, warning)
	}
}

func TestAStraySpellingIsNamed(t *testing.T) {
	text := strings.ReplaceAll(plainCounts().text(','), "P,", "USA,")
	r := own(t, editLine(text, 20, replace("USA", "USA.")))
	r.want(t, parsed.Error, "a.csv:20:", `"USA." seems to be a stray spelling of "USA"`)
	if strings.Contains(r.messages(parsed.Error), "cut short") {
		t.Error(r.messages(parsed.Error))
	}
}

func TestAColumnMustHoldWhatItsNameSays(t *testing.T) {
	table := func(ex string) string {
		text := "population,sex,year,age,mx,ex\n"
		for _, age := range starts {
			text += fmt.Sprintf("P,f,2019,%d,%s,%s\n", age, rateAt("female", 2019, age), ex)
		}
		return text
	}
	for ex, warning := range map[string]string{
		"50000": "too large for life expectancies",
		"6.25":  "where the table prints 6.25",
	} {
		r := own(t, table(ex))
		r.built()
		r.want(t, parsed.Warning, warning)
	}
}

func TestTheSSAsAnnuityValuesAreNotRead(t *testing.T) {
	text := "United States life table functions\nFemales\n" +
		"Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),M(x),A(x),N(x),a(x),12a(x)\n"
	for age := range 120 {
		text += fmt.Sprintf("2017,%d,0.01,1000,10,995,1,50,1,1,0.17,1,36.9,437\n", age)
	}
	s := own(t, text).series[0]
	key, values := parsed.Key{Source: "csv", Population: "USA", Subgroup: "all", Sex: "female"}, s.Tables[0].Values
	if s.Key != key || values[parsed.Ax] != nil || values[parsed.PersonYears][0] != 995 {
		t.Errorf("read %+v", s)
	}
}

func TestDatabasesAreNotMixedInSilence(t *testing.T) {
	sister := editLine(fixture("hmd/TST.Mx_5x1.txt"), 1, replace("\n", " JMD(IPSS)\n"))
	files{"TST.Mx_5x1.txt": sister, "TST.fltper_5x1.txt": fixture("hmd/TST.fltper_5x1.txt")}.read(t, ingest.Options{}).
		want(t, parsed.Warning, "different databases", "Japanese Mortality Database")
}

// hldTable returns a table's rows. Its q at age 0 tells it from others.
func hldTable(country, region, reference string, year, width int, q0 string) (text string) {
	for age, next := 0, 1; age <= 100; age, next = next, (next/width+1)*width {
		interval, q := next-age, "0.01"
		switch age {
		case 0:
			q = q0
		case 100:
			interval, q = 99, "1"
		}
		text += fmt.Sprintf("%s,%s,1,%s,%d,%[4]d,2,%d,%d,%s\n", country, region, reference, year, age, interval, q)
	}
	return text
}

func TestTheLifeTableDatabasesPooledFile(t *testing.T) {
	const header = "Country,Region,Version,Ref-ID,Year1,Year2,Sex,Age,AgeInt,q(x)\n"
	sound := hldTable("SWE", "0", "3260.21", 2019, 1, "0.002")
	clean := own(t, header+sound)
	for name, rows := range map[string]string{
		"NA is the whole country":  hldTable("SWE", "NA", "3260.21", 2019, 1, "0.002"),
		"references are numbers":   hldTable("SWE", "0", "392.01", 2019, 1, "0.005") + sound,
		"complete before abridged": hldTable("SWE", "0", "4000", 2019, 5, "0.005") + sound,
		"decimal commas skip one":  sound + hldTable("ITA", "200", "1", 2020, 1, "0,002"),
		"a negative width skips one": sound +
			strings.Replace(hldTable("ITA", "200", "1", 2020, 1, "0.002"), ",100,99,", ",100,-100,", 1),
	} {
		t.Run(name, func(t *testing.T) {
			r := own(t, header+rows)
			r.wantSame(t, clean)
			if strings.Contains(name, "skip") {
				r.want(t, parsed.Warning, "ITA region 200 female 2020: skipped the table")
			}
		})
	}
	if tables := own(t, header+hldTable("SWE", "0", "1", 2018, 5, "0.002")+sound).series[0].Tables; len(tables) != 2 {
		t.Errorf("an abridged year and a complete one gave %d tables", len(tables))
	}
}

// whoRows returns a header and women's rows of one list, each with the same deaths in every age column.
func whoRows(list, frmat string, deaths map[string]string) string {
	text := strings.SplitAfter(fixture("who/deaths"), "\n")[0]
	for code, n := range deaths {
		text += fmt.Sprintf("4050,,,1972,%s,%s,2,%s,01,%s0,0,0,0,0\n", list, code, frmat, strings.Repeat(n+",", 25))
	}
	return text
}

func TestWHOsSubtotalsStandInForTheirCodes(t *testing.T) {
	clean := own(t, whoRows("08A", "00", map[string]string{"A000": "100", "A138": "5", "A140": "7", "A147": "3"}))
	for _, rows := range []map[string]string{
		{"S47": "12", "A147": "3"}, {"CH17": "15"},
		{"CH17": "15", "S47": "12", "A147": "3"}, {"CH17": "15", "A138": "5"},
	} {
		rows["A000"] = "100"
		own(t, whoRows("08A", "00", rows)).wantSame(t, clean)
	}
	short := own(t, whoRows("08B", "00", map[string]string{"B000": "100"})).series[0].Deaths[0]
	if short.Classification == clean.series[0].Deaths[0].Classification {
		t.Error("a change from list A to list B would get no note")
	}
}

func TestWHOsSupplement(t *testing.T) {
	germany := own(t, whoRows("104", "00", map[string]string{"AAA": "100", "A020": "", "C340": "4"}))
	germany.want(t, parsed.Warning, "suppressed")
	if deaths := germany.series[0].Deaths[0]; deaths.Causes != nil || len(deaths.Age) != 24 {
		t.Errorf("suppressed causes gave %+v", deaths)
	}
	norway := whoRows("104", "NS", map[string]string{"AAA": "100"})
	norway = strings.Replace(norway, "100,100,100,100,100,100,100,100,", "100,100,100,,,,,,", 1)
	if ages := own(t, norway).series[0].Deaths[0].Age; !slices.Equal(ages[:4], []float64{0, 1, 15, 20}) {
		t.Errorf("the ages are %v", ages)
	}
}

func TestWorkbooks(t *testing.T) {
	plain := saves["xlsx"](plainCounts())
	clean := files{"a.xlsx": plain}.read(t, ingest.Options{})
	book := must(excelize.OpenReader(strings.NewReader(plain)))
	must(0, book.CopySheet(0, must(book.NewSheet("old"))))
	must(0, book.SetCellValue("old", "E2", 999))
	must(0, book.SetSheetVisible("old", false))
	must(0, book.SetCellValue("Sheet1", "I7", "check this"))
	files{"a.xlsx": must(book.WriteToBuffer()).String()}.read(t, ingest.Options{}).wantSame(t, clean)

	parts := unzipped(plain)
	const sheet = "xl/worksheets/sheet1.xml"
	parts[sheet] = parts[sheet][:len(parts[sheet])/2]
	files{"a.xlsx": parts.zipped()}.read(t, ingest.Options{}).want(t, parsed.Error, "damaged")

	// A member's checksum stands 30 bytes before its name in the zip's directory.
	wrongSum := []byte(plain)
	wrongSum[bytes.LastIndex(wrongSum, []byte(sheet))-30]++
	files{"a.xlsx": string(wrongSum)}.read(t, ingest.Options{}).want(t, parsed.Error, "damaged", "checksum")
}

func TestWhatIsNotUnderstoodGetsHelp(t *testing.T) {
	dir := files{
		"a.csv": "Tabelle 3\n\nAlder;Kjonn;Aar;Rate1\n0;2;2020;0,01\n1;2;2020;0,02\n",
		"b.rds": "X\n\x00\x00\x00\x03",
		"c.dta": "<stata_dta>\x00\x00",
	}.write(t)
	r := readPaths(t, ingest.Options{}, dir+"/a.csv", dir+"/b.rds", dir+"/c.dta")
	r.want(t, parsed.Error, "a.csv:3:", "Alder, Kjonn", "ages, but no column of numbers",
		`readRDS("b.rds")`, "export delimited")
	const start = "[[input.files]]\npath = \"a.csv\"\nheader = 3\n"
	if template := r.inputs[0].Template; !strings.HasPrefix(template, start) {
		t.Error(template)
	}
}
