//go:build cgo

package main

import (
	"encoding/csv"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/xuri/excelize/v2"
)

var servedPages = []string{"/population", "/change", "/compare", "/all", "/forecast", "/data"}

func TestFromTheFirstPageToARankingAComparisonAndADownload(t *testing.T) {
	t.Parallel()
	ctx, s, d := browser(t), serve(t, demoOutput(t)), open(t, demoOutput(t))
	text := func(script string) string { return must(chromedp.Run(ctx, chromedp.Evaluate[string](script))) }
	follow := func(link, arrived string) {
		must(0, chromedp.Do(ctx, chromedp.Click(link), chromedp.WaitReady(arrived)))
	}
	must(0, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 720), chromedp.Navigate(s.address+"/")))
	const chartFits = `(document.querySelector('figure svg').getBoundingClientRect().bottom < innerHeight) + ''`
	if text(chartFits) != "true" {
		t.Error("the first screen lacks a whole chart")
	}
	text(`{ const form = document.forms[0]; form.querySelector('[name=population]').value = 'SYNTH_B';
		form.sex.value = 'male'; form.year.value = '1990' }`)
	follow("form button", `#life_table a[href*="1990"]`)
	follow(`nav a[href^="/all"]`, "#ranking")
	follow(`#ranking th a[href*="sort=ex"]`, `#ranking th a[href*="sort=-ex"]`)
	best := d.numbers("SELECT max(ex) FROM measures WHERE sex = 'male' AND year = 1990")[0]
	const firstRow = `{ const cells = document.querySelector('#ranking td').parentNode.cells;
		cells[1].textContent + ' ' + cells[2].textContent }`
	if got := text(firstRow); got != fmt.Sprintf("1 %.2f", best) {
		t.Errorf("the ranking starts with %q, and the highest is %g", got, best)
	}
	follow(`nav a[href^="/compare"]`, "#versus")
	text(`document.forms[0].versus.value = 'SYNTH_C'`)
	follow("form button", `#versus[data-points*="versus=SYNTH_C"]`)
	got := text(`document.querySelector('#versus h2').textContent`)
	if got != "SYNTH_B, men, 1990 against SYNTH_C, men, 1990" {
		t.Errorf("the comparison is of %s", got)
	}
	download := text(`document.querySelector('#versus a[download][href*=".csv"]').getAttribute('href')`)
	d.near("SELECT sum(if(population = 'SYNTH_B', ex, -ex)) FROM measures "+
		"WHERE population IN ('SYNTH_B', 'SYNTH_C') AND sex = 'male' AND year = 1990",
		1e-7, s.sum(download, "Life expectancy, by age"))
	must(0, chromedp.Do(ctx, chromedp.Navigate(s.address+"/?sex=male#omega"), chromedp.WaitReady("figure#omega")))
}

func TestNoPageIsWiderThanAPhone(t *testing.T) {
	t.Parallel()
	ctx, s := browser(t), serve(t, demoOutput(t))
	for _, path := range servedPages {
		must(0, chromedp.Do(ctx, chromedp.EmulateViewport(375, 800), chromedp.Navigate(s.address+path)))
		const fits = `document.documentElement.scrollWidth <= innerWidth &&
			(document.querySelector('svg')?.getBoundingClientRect().top ?? 0) < 550`
		if !must(chromedp.Run(ctx, chromedp.Evaluate[bool](fits))) {
			t.Errorf("%s is too wide, or its figure too far down", path)
		}
	}
}

func TestTheLifeTableDownloads(t *testing.T) {
	t.Parallel()
	s, d := serve(t, demoOutput(t)), open(t, demoOutput(t))
	const query = "?population=SYNTH_C&sex=male&year=1975"
	const rowsOf = " FROM life_tables WHERE population = 'SYNTH_C' AND sex = 'male' AND year = 1975"
	book := must(excelize.OpenReader(strings.NewReader(s.get("/table/life_table.xlsx" + query))))
	defer book.Close()
	for _, rows := range [][][]string{
		must(csv.NewReader(strings.NewReader(s.get("/table/life_table.csv" + query))).ReadAll()),
		must(book.GetRows("life_table", excelize.Options{RawCellValue: true})),
	} {
		var lx []float64
		for _, row := range rows[1:] {
			lx = append(lx, must(strconv.ParseFloat(row[10], 64)))
		}
		d.near("SELECT lx"+rowsOf+" ORDER BY age", 1e-14, lx...)
	}
	at65 := d.numbers("SELECT 1e5 * lx, 1e5 * dx" + rowsOf + " AND age = 65")
	s.get("/"+query, "Life table: SYNTH_C, men, 1975",
		fmt.Sprintf("<td>%.0f</td><td>%.0f</td>", at65[0], at65[1]), "<td>110+</td>")
	d.near("SELECT 100 * sum(dx)"+rowsOf+" AND width = 1", 1e-9, s.sum("/figure/ages_at_death.csv"+query, "Deaths"))
}

func TestAComparisonByCauseOrSubgroup(t *testing.T) {
	t.Parallel()
	s, d := serve(t, demoOutput(t)), open(t, demoOutput(t))
	const query = "?population=SYNTH_GROUPS&sex=male&versus=SYNTH_GROUPS&year=2020&versus_year=2019&by="
	const change = " WHERE population = 'SYNTH_GROUPS' AND sex = 'male' AND year = 2020 "
	for by, want := range map[string][2]string{
		"cause": {
			"accidents",
			"SELECT sum(ex) FROM cause_decompositions" + change + "AND subgroup = 'all' AND cause = 'accidents'",
		},
		"subgroup": {
			"composition",
			"SELECT sum(ex) FROM subgroup_decompositions" + change + "AND effect = 'composition'",
		},
	} {
		pattern := regexp.MustCompile(`"Life expectancy, all ages",,` + want[0] + `,[^,]*,([^,]*),`)
		bar := pattern.FindStringSubmatch(s.get("/figure/versus.csv" + query + by))
		if bar == nil {
			t.Fatalf("by %s there is no bar for %s", by, want[0])
		}
		d.near(want[1], 1e-8, must(strconv.ParseFloat(bar[1], 64)))
	}
	s.get("/compare?population=SYNTH_A&versus=SYNTH_B&by=cause", "split by age alone", "Life expectancy, by age")
}

// The table of causes has a flag in 2001, and its causes differ in size between the sexes.
func TestACauseKeepsItsColourAndAFlagItsMark(t *testing.T) {
	t.Parallel()
	table := "population,sex,year,age,cause,deaths,exposure\n"
	for n := range 2 * 3 * 101 {
		sex, year, age := n/303, 2000+n/101%3, n%101
		deaths := 1e5 * hazard(float64(age), -0.02*float64(year-2000))
		if year == 2001 && age == 40 {
			deaths *= 20
		}
		for c, cause := range []string{"heart", "lungs"} {
			share := []float64{0.8, 0.2}[(c+sex)%2]
			table += fmt.Sprintf("X,%s,%d,%d,%s,%g,1e5\n",
				[]string{"female", "male"}[sex], year, age, cause, deaths*share)
		}
	}
	s := serve(t, run(t, write(filepath.Join(t.TempDir(), "causes.csv"), table)))
	swatch, colours := regexp.MustCompile(`stroke:(#\w+)[^>]*>\s*<text[^>]*>heart<`), map[string]bool{}
	for _, sex := range []string{"female", "male"} {
		pages := s.get("/change?sex="+sex) + s.get("/figure/gap?sex="+sex)
		for _, match := range swatch.FindAllStringSubmatch(pages, -1) {
			colours[match[1]] = true
		}
	}
	if len(colours) != 1 {
		t.Errorf("heart has the colours %v", colours)
	}
	for _, id := range []string{
		"trends", "ages_at_death", "versus", "contributions", "gap_1", "causes",
		"family_contributions", "thresholds", "sensitivity", "lorenz",
	} {
		s.get("/figure/"+id+".svg?sex=male&year=2001&versus_sex=female", "flagged")
	}
}

func TestUSAndJapaneseMenInTheHMDWithWHO(t *testing.T) {
	t.Parallel()
	s := serve(t, run(t, shared(t, "data/hmd"), shared(t, "data/who"),
		"--population", "SWE", "--set", "input.populations=USA,JPN,KAZ,KWT"))
	formAndTerms := regexp.MustCompile(`(?s)<form.*</form>|<ul class="terms">.*?</ul>`)
	const query = "?population=USA&population=JPN&sex=male"
	for _, path := range servedPages[:5] {
		page := formAndTerms.ReplaceAllString(s.get(path+query), "")
		isTooLarge := path == "/population" && len(page) > 400e3
		if strings.Contains(page, ", women") || strings.Contains(page, "KAZ") || isTooLarge {
			t.Errorf("%s has %d bytes, or shows women or Kazakhstan", path, len(page))
		}
	}
	s.get("/change"+query, "Causes of death: United States of America (WHO), men")
	s.get("/"+query+"&versus=JPN&versus_year=2019", "USA, men, 2019 against Japan, men, 2019")
	s.get("/compare"+query+"&by=cause", "(WHO), men, 2021 against Japan (WHO), men, 2021", "circulatory")
}

// BenchmarkServe times each page of the whole HMD, and of 3,000 counties.
func BenchmarkServe(b *testing.B) {
	shared(b, "")
	table := generateTable(filepath.Join(b.TempDir(), "3000.csv"), 3000, 20, countyAges)
	counties := run(b, table, "--set", "output.skip=omega_crossings")
	paths := append([]string{"/compare?population=SWE,ISL,FRATNP,DNK,NOR,NLD&sex=male&versus=JPN"}, servedPages...)
	for _, id := range []string{
		"lorenz", "family_contributions", "thresholds", "sensitivity", "gap",
		"levels_sd", "correlations", "joint_changes", "omega",
	} {
		paths = append(paths, "/figure/"+id)
	}
	for name, folder := range map[string]string{"hmd": hmdOutput(b), "counties": counties} {
		s := serve(b, folder)
		for _, path := range paths {
			b.Run(name+path, func(b *testing.B) {
				for b.Loop() {
					b.SetBytes(int64(len(s.get(path))))
				}
			})
		}
	}
}
