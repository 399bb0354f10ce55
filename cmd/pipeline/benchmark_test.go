//go:build cgo

package main

import (
	"archive/zip"
	"bufio"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/tabwriter"
	"time"
)

// BenchmarkTargets times whole runs beside DuckDB's copy of their output. The cases take turns,
// so that a slow spell of the machine falls on all of them. Run it with -benchtime 1x.
func BenchmarkTargets(b *testing.B) {
	const rounds = 5
	dir := b.TempDir()
	in := prepareInputs(dir)
	out, m := filepath.Join(dir, "out"), medians{}
	timeRun := func(name string, inputs ...string) {
		must(0, os.RemoveAll(out))
		var r result
		m.time(name, func() { r = pipeline(append([]string{"run", "--out", out, "--log-format", "json"}, inputs...)...) })
		m.add(name+" cores", r.cpu.Seconds()/m[name][len(m[name])-1])
		for _, line := range logLines(r.want(b, 0).stderr) {
			if line.Stage != "" {
				m.add(name+" "+line.Stage, line.CPU)
			} else if line.Msg == "published" {
				m.add(name+" memory", line.Memory)
			}
		}
	}
	for range rounds {
		timeRun("unzipped", in.folder)
		copyWithDuckDB(m, out, filepath.Join(dir, "copy"))
		timeRun("zip", in.zip)
		timeRun("forecasts", in.zip, "--set", forecasting)
		timeRun("pooled", in.pooled)
		timeRun("tenfold", in.tenfold)
		timeRun("who", in.who)
		m.time("compare", func() {
			pipeline("compare", in.zip, "--from", in.two[0]+":male:2019", "--to", in.two[1]+":male:2019").want(b, 0)
		})
	}

	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\nMedians of %d, on %s\ncase\tseconds\tratio\tcores busy\tpeak MB\ttarget\n", rounds, in.name)
	fmt.Fprintf(w, "DuckDB's copy\t%.2f\t\t\t\t\n", m.of("copy"))
	for _, c := range [][3]string{
		{"unzipped", "copy", "2.5 x copy, 500 MB"}, {"zip", "unzipped", "1.4 x unzipped"}, {"pooled", "unzipped", "1.4 x unzipped"},
		{"forecasts", "zip", "3 x zip"}, {"tenfold", "unzipped", "11 x unzipped, 1000 MB"}, {"who", "copy", "10 s, 1000 MB"},
	} {
		fmt.Fprintf(w, "%s\t%.2f\t%.2f x %s\t%.2f\t%.0f\t%s\n", c[0], m.of(c[0]), m.of(c[0])/m.of(c[1]), c[1], m.of(c[0]+" cores"), m.of(c[0]+" memory"), c[2])
	}
	fmt.Fprintf(w, "compare\t%.2f\t\t\t\t0.5 s\n\nCPU seconds by stage, unzipped\n", m.of("compare"))
	for _, name := range slices.Sorted(maps.Keys(m)) {
		if stage, ok := strings.CutPrefix(name, "unzipped "); ok && stage != "memory" && stage != "cores" {
			fmt.Fprintf(w, "%s\t%.2f\n", stage, m.of(name))
		}
	}
	must(0, w.Flush())
	b.ReportMetric(m.of("unzipped")/m.of("copy"), "run/copy")
	b.ReportMetric(0, "ns/op")
}

type medians map[string][]float64

func (m medians) add(name string, value float64) { m[name] = append(m[name], value) }

func (m medians) of(name string) float64 {
	return slices.Sorted(slices.Values(m[name]))[len(m[name])/2]
}

func (m medians) time(name string, work func()) {
	start := time.Now()
	work()
	m.add(name, time.Since(start).Seconds())
}

// copyWithDuckDB times the copying alone, with DuckDB's own defaults.
func copyWithDuckDB(m medians, from, to string) {
	must(0, os.MkdirAll(to, 0o777))
	db := must(sql.Open("duckdb", ""))
	must(0, db.Ping())
	m.time("copy", func() {
		for _, table := range must(filepath.Glob(filepath.Join(from, "*.parquet"))) {
			must(db.Exec(fmt.Sprintf("COPY (FROM '%s') TO '%s'", table, filepath.Join(to, filepath.Base(table)))))
		}
	})
	must(0, db.Close())
	must(0, os.RemoveAll(to))
}

type inputs struct {
	name                              string
	folder, zip, pooled, tenfold, who string
	two                               [2]string
}

func prepareInputs(dir string) inputs {
	in := inputs{
		name: "the shared HMD", zip: hmdZip, two: [2]string{"USA", "JPN"},
		folder: filepath.Join(dir, "hmd"), pooled: filepath.Join(dir, "pooled"), tenfold: filepath.Join(dir, "tenfold"), who: filepath.Join(dir, "who"),
	}
	// The HMD has 50 populations of 98 years on average.
	codes := make([]string, 500)
	for i := range codes {
		codes[i] = fmt.Sprintf("P%03d", i)
	}
	generated(in.tenfold, 0, 98, codes...)
	pattern := "*/*/*/*_1x1.txt"
	if hasShared() {
		archive := must(zip.OpenReader(hmdZip))
		defer archive.Close()
		must(0, os.CopyFS(in.folder, archive))
	} else {
		in.name, in.zip, in.two, pattern = "generated data", filepath.Join(dir, "hmd.zip"), [2]string{"P001", "P040"}, "*.txt"
		generated(in.folder, 0, 98, codes[:50]...)
		file := must(os.Create(in.zip))
		archive := zip.NewWriter(file)
		must(0, archive.AddFS(os.DirFS(in.folder)))
		must(0, archive.Close())
		must(0, file.Close())
	}
	// Today's downloads list their populations by name, not by code.
	paths := slices.DeleteFunc(must(filepath.Glob(filepath.Join(in.folder, pattern))), func(p string) bool { return strings.Contains(p, "coh_") || strings.Contains(p, "Mx_") })
	slices.SortStableFunc(paths, func(a, b string) int { return strings.Compare(firstLine(a), firstLine(b)) })
	pool(in.pooled, paths)
	generateWHO(in.who)
	return in
}

func firstLine(path string) string {
	file := must(os.Open(path))
	defer file.Close()
	return must(bufio.NewReader(file).ReadString('\n'))
}

// generateWHO writes five million rows of deaths: 50 countries, 25 years, two sexes and 2,000 causes.
func generateWHO(dir string) {
	header := func(name string) string { return strings.SplitAfter(read(testdata("who/"+name)), "\n")[0] }
	pop := header("pop")
	file := must(os.Create(write(filepath.Join(dir, "Morticd10_part1"), "")))
	deaths := bufio.NewWriter(file)
	must(deaths.WriteString(header("deaths")))
	row := func(place, cause string, sex int, counts [25]int) {
		line := fmt.Appendf(nil, "%s,104,%s,%d,00,01", place, cause, sex)
		for _, n := range counts {
			line = strconv.AppendInt(append(line, ','), int64(n), 10)
		}
		must(deaths.Write(append(line, ",0,0,0,0,0\r\n"...)))
	}
	for n := range 50 * 25 * 2 {
		place, sex := fmt.Sprintf("%d,,,%d", 9000+n/50, 1996+n/2%25), 1+n%2
		var total [25]int
		for cause := range 1999 {
			var counts [25]int
			for age := 1; age < 25; age++ {
				counts[age] = (age*age*age + (cause*7+age*n)%900) / 800
				counts[0], total[age], total[0] = counts[0]+counts[age], total[age]+counts[age], total[0]+counts[age]
			}
			row(place, fmt.Sprintf("%c%03d", 'A'+cause/80, cause%80*12), sex, counts)
		}
		row(place, "AAA", sex, total)
		pop += fmt.Sprintf("%s,%d,00,0", place, sex)
		for age := 1; age < 25; age++ {
			pop += fmt.Sprint(",", 6000*(25-age)*(25-age)+80000)
		}
		pop += ",0,0\r\n"
	}
	must(0, deaths.Flush())
	must(0, file.Close())
	write(filepath.Join(dir, "pop"), pop)
}
