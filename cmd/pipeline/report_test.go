package main

import (
	"context"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

var demoFigures = []string{
	"trends", "ages_at_death", "contributions", "gap_1", "causes", "subgroups",
	"mortality_forecast_1", "fertility_forecast_1", "comparison_1", "places",
	"levels", "levels_sd", "levels_edagger", "correlations", "joint_changes",
	"family_contributions", "thresholds", "sensitivity", "lorenz", "omega",
}

func browser(t *testing.T) context.Context {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
			chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
		if os.Geteuid() == 0 {
			options = append(options, chromedp.NoSandbox)
		}
		allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
		t.Cleanup(stop)
		ctx, closeTab := chromedp.NewContext(allocator)
		t.Cleanup(closeTab)
		ctx, giveUp := context.WithTimeout(ctx, 25*time.Second) // so that a wait which never ends fails alone
		t.Cleanup(giveUp)
		return ctx
	}
	skip(t, "no Chromium on the PATH")
	return nil
}

func TestReportInABrowser(t *testing.T) {
	t.Parallel()
	ctx, page := browser(t), "file://"+filepath.ToSlash(filepath.Join(demoOutput(t), "report.html"))
	var mu sync.Mutex
	var requests []string
	must(0, chromedp.Listen(ctx, func(event any) {
		request, ok := event.(*network.EventRequestWillBeSent)
		if ok && !strings.HasPrefix(request.Request.URL, "data:") {
			mu.Lock()
			defer mu.Unlock()
			requests = append(requests, request.Request.URL)
		}
	}))
	// A chart is drawn if it has room, labels, and marks in colour or a picture.
	const inspect = `({
		overflow: document.documentElement.scrollWidth > innerWidth,
		drawn: [...document.querySelectorAll('figure')].filter(f => {
			const charts = [...f.querySelectorAll('svg')];
			const coloured = e => { const s = getComputedStyle(e);
				return /rgb\((\d+), (?!\1,)/.test(s.stroke + s.fill) && e.getBBox().width > 1; };
			return f.querySelector('figcaption code') && charts.length > 0 && charts.every(c =>
				c.getBoundingClientRect().width > 250 && c.querySelectorAll('text').length > 5 &&
				[...c.querySelectorAll('path')].some(coloured));
		}).map(f => f.id),
	})`
	for _, width := range []int64{1280, 375} {
		type seen struct {
			Overflow bool     `json:"overflow"`
			Drawn    []string `json:"drawn"`
		}
		must(0, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(page)))
		got := must(chromedp.Run(ctx, chromedp.Evaluate[seen](inspect)))
		if got.Overflow || !slices.Equal(got.Drawn, demoFigures) {
			t.Errorf("at %d pixels: %+v", width, got)
		}
	}
	mu.Lock()
	defer mu.Unlock()
	if !slices.Equal(slices.Compact(requests), []string{page}) {
		t.Errorf("requests: %v", requests)
	}
}

func TestFiguresAsFiles(t *testing.T) {
	t.Parallel()
	for _, id := range demoFigures {
		name := filepath.Join(demoOutput(t), "figure_"+id)
		var svg struct{ XMLName xml.Name }
		err := xml.Unmarshal([]byte(read(name+".svg")), &svg)
		if err != nil || svg.XMLName.Local != "svg" || !strings.HasPrefix(read(name+".pdf"), "%PDF") {
			t.Errorf("%s: %v", id, err)
		}
	}
}

func TestReportSuitsTheInput(t *testing.T) {
	t.Parallel()
	rates := write(filepath.Join(t.TempDir(), "r.csv"),
		"population,subgroup,sex,year,age,mx\nX,a,t,2000,60+,0.05\nX,b,t,2000,60+,0.04\n")
	for name, c := range map[string]struct {
		args    []string
		figures int
		text    string
	}{
		"one year": {
			[]string{testdata("hmd"), "--set", "input.years=2000", "--set", "input.sexes=male"},
			9, "Testland, men",
		},
		"one table": {[]string{testdata("hmd"), "--set", "output.tables=thresholds"}, 0, "Not drawn"},
		"a chosen one": {
			[]string{testdata("hmd"), testdata("causes.csv"), "--set", "report.populations=côte test"},
			14, "Shown in detail: Côte Test (CSV), women.",
		},
		"only subgroups":     {[]string{rates}, 5, "Subgroups: X, both sexes"},
		"omega far too low":  {[]string{testdata("hmd"), "--set", "measures.omega=30"}, 13, "omega, 30,"},
		"only a few births":  {[]string{testdata("hfd"), "--set", "forecast.enabled=true"}, 0, "fewer than 20 years"},
		"what was left over": {[]string{testdata("who")}, 14, "no population by age"},
	} {
		page := filepath.Join(runWithReport(t, c.args...), "report.html")
		if !exists(page) {
			t.Errorf("%s: no report", name)
		} else if text := read(page); strings.Count(text, "<figure") != c.figures ||
			!strings.Contains(text, c.text) || strings.Contains(text, "NaN") {
			t.Errorf("%s: %d figures; has %q: %v",
				name, strings.Count(text, "<figure"), c.text, strings.Contains(text, c.text))
		}
	}
}

func TestReportOfTheHMD(t *testing.T) {
	t.Parallel()
	page := read(filepath.Join(hmdOutput(t), "report.html"))
	if len(page) > 10e6 || strings.Count(page, "<figure") != 15 || !strings.Contains(page, "2024-10-10") {
		t.Errorf("%d bytes and %d figures", len(page), strings.Count(page, "<figure"))
	}
}
