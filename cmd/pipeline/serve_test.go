//go:build cgo

package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// A served folder has the address of the program that shows it.
type served struct {
	t       testing.TB
	address string
}

func serve(t testing.TB, dir string) served {
	cmd := exec.Command(binary(), "serve", dir, "--port", "0")
	out := must(cmd.StdoutPipe())
	must(0, cmd.Start())
	t.Cleanup(func() {
		must(0, cmd.Process.Signal(os.Interrupt))
		if err := cmd.Wait(); err != nil {
			t.Errorf("Ctrl-C ended the server with %v", err)
		}
	})
	line := must(bufio.NewReader(out).ReadString('\n'))
	return served{t, regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(line)}
}

// ask sends a request under a host name, and checks the answer's status and some of its text.
func (s served) ask(method, host, path string, status int, texts ...string) string {
	s.t.Helper()
	request := must(http.NewRequestWithContext(s.t.Context(), method, s.address+path, http.NoBody))
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	must(0, err)
	defer response.Body.Close()
	body := string(must(io.ReadAll(response.Body)))
	if response.StatusCode != status {
		s.t.Fatalf("%s: status %d: %.300s", path, response.StatusCode, body)
	}
	for _, text := range texts {
		if !strings.Contains(html.UnescapeString(body), text) {
			s.t.Errorf("%s lacks %q", path, text)
		}
	}
	return body
}

func (s served) get(path string, texts ...string) string {
	s.t.Helper()
	return s.ask(http.MethodGet, "localhost", path, http.StatusOK, texts...)
}

// sum adds up what a figure's CSV has for the charts whose titles start with some words.
func (s served) sum(path, chart string) (sum float64) {
	for _, row := range must(csv.NewReader(strings.NewReader(s.get(path))).ReadAll()) {
		if strings.HasPrefix(row[0], chart) {
			sum += must(strconv.ParseFloat(row[6], 64))
		}
	}
	return sum
}

func TestServeInABrowser(t *testing.T) {
	t.Parallel()
	ctx, s := browser(t), serve(t, demoOutput(t))
	var mu sync.Mutex
	var outside []string
	must(0, chromedp.Listen(ctx, func(event any) {
		e, ok := event.(*network.EventRequestWillBeSent)
		if ok && !strings.HasPrefix(e.Request.URL, "data:") && !strings.HasPrefix(e.Request.URL, s.address+"/") {
			mu.Lock()
			defer mu.Unlock()
			outside = append(outside, e.Request.URL)
		}
	}))
	text := func(script string) string { return must(chromedp.Run(ctx, chromedp.Evaluate[string](script))) }
	const legend = `document.querySelector('#trends svg').textContent`
	must(0, chromedp.Do(ctx, chromedp.EmulateViewport(375, 800), chromedp.Navigate(s.address+"/?population=SYNTH_A")))
	before := text(legend)
	text(`document.querySelector('[name=population]').value = 'SYNTH_B';
		document.querySelector('[name=sex]').value = 'male'`)
	must(0, chromedp.Do(ctx, chromedp.Click("form button"),
		chromedp.WaitReady(`main:has([data-points*="SYNTH_B"]) ~ #readout`)))
	after := text(legend)
	if !strings.Contains(before, "SYNTH_A, women") || !strings.Contains(after, "SYNTH_B, men") ||
		strings.Contains(after, "SYNTH_A") {
		t.Errorf("the figure had %q, and then %q", squeezed(before), squeezed(after))
	}
	must(0, chromedp.Do(ctx, chromedp.Navigate(text(`location.href`))))
	got := text(`document.querySelector('[name=population]').value +
		(document.documentElement.scrollWidth > innerWidth)`)
	if got != "SYNTH_Bfalse" {
		t.Errorf("after loading again, the choice and whether the page overflows a phone: %s", got)
	}

	text(`document.querySelector('#trends svg').dispatchEvent(new KeyboardEvent('keydown', {key: 'Home'})) + ''`)
	must(0, chromedp.Do(ctx, chromedp.WaitVisible("p[role=status]")))
	first := open(t, demoOutput(t)).numbers("SELECT year, ex FROM measures " +
		"WHERE population = 'SYNTH_B' AND sex = 'male' ORDER BY year LIMIT 1")
	want := fmt.Sprintf("SYNTH_B, men. Year: %g. Life expectancy (years): %.5g.", first[0], first[1])
	if got := text(`readout.textContent`); got != want {
		t.Errorf("the keyboard reads %q, want %q", got, want)
	}
	text(`{ const at = ring.getBoundingClientRect(); hide();
		document.querySelector('#trends svg').dispatchEvent(
			new PointerEvent('pointermove', {clientX: at.x + at.width / 2, clientY: at.y + at.height / 2})) + '' }`)
	must(0, chromedp.Do(ctx, chromedp.WaitVisible("p[role=status]")))
	if got := text(`readout.textContent`); got != want {
		t.Errorf("the pointer reads %q, want %q", got, want)
	}

	file := text(`{ const request = new XMLHttpRequest();
		request.open('GET', document.querySelector('#trends a[download][href*=".svg"]').href, false);
		request.send();
		request.getResponseHeader('Content-Disposition') + request.responseText }`)
	if !strings.HasPrefix(file, `attachment; filename="figure_trends.svg"<?xml`) ||
		!strings.Contains(file, "SYNTH_B, men") {
		t.Errorf("downloaded %.200s", file)
	}
	mu.Lock()
	defer mu.Unlock()
	if outside != nil {
		t.Errorf("requests: %v", outside)
	}
}

func TestEveryFigureDownloadsAndItsSQLGivesRows(t *testing.T) {
	t.Parallel()
	s, d := serve(t, demoOutput(t)), open(t, demoOutput(t))
	page := ""
	for _, id := range demoFigures {
		page += s.get("/figure/"+id+"?from=1990", `<figure id="`+id+`"`)
		s.get("/figure/"+id+".csv?from=1990", "chart,series,point,x_axis,x,y_axis,y,value\n")
		s.get("/figure/"+id+".json?from=1990", "[[[")
	}
	s.get("/figure/trends.pdf", "%PDF")
	blocks := regexp.MustCompile(`(?s)<pre>(SELECT.*?)</pre>`).FindAllStringSubmatch(page, -1)
	if len(blocks) != len(demoFigures) {
		t.Errorf("%d of %d figures have SQL", len(blocks), len(demoFigures))
	}
	for _, block := range blocks {
		for query := range strings.Lines(html.UnescapeString(block[1])) {
			d.near("SELECT least(count(*), 1) FROM ("+strings.TrimRight(query, ";\n")+")", 0, 1)
		}
	}
}

func TestTheBarsAddUpToTheDifference(t *testing.T) {
	t.Parallel()
	out := filepath.Join(t.TempDir(), "out")
	pipeline("demo", "--out", out, "--set", "measures.gini_rule=discrete").want(t, 0)
	s, d := serve(t, out), open(t, out)
	const difference = "SELECT %s * (a.%s - b.%[2]s) FROM measures a, measures b " +
		"WHERE (a.population, a.sex, a.year, b.population, b.sex, b.year) = (%s)"
	const versus = "/figure/versus.csv?population=SYNTH_A&year=2020&versus=SYNTH_B:male:2000"
	d.near(fmt.Sprintf(difference, "1", "ex", "'SYNTH_A', 'female', 2020, 'SYNTH_B', 'male', 2000"),
		1e-9, s.sum(versus, "Life expectancy, by age"))
	d.near(fmt.Sprintf(difference, "100", "gini", "'SYNTH_A', 'female', 2020, 'SYNTH_B', 'male', 2000"),
		1e-8, s.sum(versus, "Gini, by age"))
	d.near(fmt.Sprintf(difference, "1", "ex", "'SYNTH_A', 'male', 2010, 'SYNTH_A', 'male', 1970"), 1e-7,
		s.sum("/figure/contributions.csv?population=SYNTH_A&sex=male&from=1970&to=2010", "Life expectancy, 1970-2010"))
}

func TestASumStopsWhereYearsAreMissing(t *testing.T) {
	t.Parallel()
	table := survivalTable(map[int]float64{2021: 3}, 2012, 2013, 2014, 2015, 2021, 2022, 2023)
	out := run(t, write(filepath.Join(t.TempDir(), "mine.csv"), table))
	s, d := serve(t, out), open(t, out)
	s.get("/change", "the change from 2015 to 2021")
	for _, years := range [][2]int{{2012, 2015}, {2021, 2023}} {
		const change = "SELECT b.ex - a.ex FROM measures a, measures b WHERE a.year = %d AND b.year = %d"
		d.near(fmt.Sprintf(change, years[0], years[1]), 1e-8,
			s.sum("/figure/contributions.csv", fmt.Sprintf("Life expectancy, %d-%d", years[0], years[1])))
	}
}

func TestABadChoiceGetsTheNearest(t *testing.T) {
	t.Parallel()
	s := serve(t, demoOutput(t))
	for query, want := range map[string]string{
		"population=SYNTH_BB":                    `no population "SYNTH_BB"; the nearest is`,
		"sex=mal&population=SYNTH_B":             "Shown in detail: SYNTH_B, men.",
		"measure=edager":                         "the nearest is Life disparity",
		"source=hmd":                             `no source "hmd"`,
		"from=2500":                              "the nearest is that of 2020",
		"from=2010&to=2000":                      "2000 to 2010",
		"to=soon":                                `"soon" is not a year`,
		"versus=SYNTH_B&versus_year=2300":        "in 2300; the nearest is that of 2020",
		"population=SYNTH_A,SYNTH_C&measure=q25": "SYNTH_A, women; SYNTH_C, women",
	} {
		s.get("/?"+query, want, "<figure")
	}
	s.get("/forecast?population=SYNTH_BIRTHS", "Forecast of fertility")
}

func TestTheServerOnlyShowsItsOwnPages(t *testing.T) {
	t.Parallel()
	const name = `=<script>alert('x')</script>`
	input := write(filepath.Join(t.TempDir(), "mine.csv"),
		strings.ReplaceAll(survivalTable(nil, 2000, 2001), "=A", name))
	out := run(t, input)
	before := read(filepath.Join(out, "manifest.json"))
	s := serve(t, out)
	s.ask(http.MethodGet, "elsewhere.example", "/", http.StatusForbidden)
	s.ask(http.MethodPost, "localhost", "/", http.StatusMethodNotAllowed)
	for _, path := range []string{
		"/manifest.json", "/measures.parquet", "/figure/../manifest.json",
		"/figure/none.svg", "/figure/none", "/table/measures.csv",
	} {
		s.ask(http.MethodGet, "127.0.0.1:1", path, http.StatusNotFound)
	}
	page := s.get("/?measure="+url.QueryEscape(name)+"&population="+url.QueryEscape(name), name)
	if strings.Count(page, "<script") != 1 {
		t.Error("a name became markup")
	}
	s.get("/figure/trends.csv", `"'`+name)
	pipeline("verify", out).want(t, 0)
	if read(filepath.Join(out, "manifest.json")) != before {
		t.Error("serving changed the folder")
	}
	pipeline("run", testdata("hmd"), "--out", out).want(t, 0)
	s.get("/", "Testland")
	s.get("/data", "Since the last run")
	pipeline("serve", t.TempDir()).want(t, 1, "has no manifest.json")
	pipeline("serve", out, "--port", strings.TrimPrefix(s.address, "http://127.0.0.1:")).want(t, 1, "--port")
}

func TestReportAgain(t *testing.T) {
	t.Parallel()
	out, file := demoOutput(t), filepath.Join(t.TempDir(), "again.html")
	for _, args := range [][]string{{"--population", "synth_c"}, {"--set", "report.populations=SYNTH_C"}} {
		pipeline(slices.Concat([]string{"report", out, "--out", file, "--sex", "male"}, args)...).want(t, 0)
		page := read(file)
		if !strings.Contains(page, "Shown in detail: SYNTH_C, men.") || !strings.Contains(page, "ω is 122 years") ||
			strings.Contains(page, "<script") {
			t.Errorf("%v gave another report", args)
		}
	}
	pipeline("report", out, "--out", file, "--population", "SYNTH_CC").want(t, 2, "the nearest is")
	pipeline("report", out, "--out", filepath.Join(out, "report.html")).want(t, 2, "part of the published output")
	pipeline("report", testdata("format1"), "--out", file).want(t, 0)
	if !strings.Contains(read(file), `<figure id="trends"`) {
		t.Error("the first format's report has no trends")
	}
	serve(t, testdata("format1")).get("/?measure=mode", `<figure id="trends"`, `no measure "mode"`)
}

func TestTheReportMarksFlagsAndShortensPaths(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	table := regexp.MustCompile(`(?m)(,2001,(9\d|100)),.*$`).ReplaceAllString(survivalTable(nil, 2000, 2001), "$1,0.03")
	out := runWithReport(t, write(filepath.Join(dir, "first.csv"), table))
	pipeline("run", write(filepath.Join(dir, "second.csv"), table+"\n"),
		"--out", out, "--set", "life_tables.old_ages=observed").want(t, 0)
	page := read(filepath.Join(out, "report.html"))
	at := func(text string) int { return strings.Index(page, text) }
	order := []int{
		0, at("Latest results"), at("(flagged: "), at("Since the last run"), at("first.csv"),
		at("<h2>Warnings"), at("× flagged"), at("<h2>Notes"),
	}
	if !slices.IsSorted(order) || at(dir) >= 0 {
		t.Errorf("the parts start at %v, and a folder's path at %d", order, at(dir))
	}
}
