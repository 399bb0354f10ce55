//go:build cgo

package main

import (
	"archive/zip"
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/tabwriter"
	"time"
)

// A benchmarkCase is a run that is timed, and the case or the limit that it is held against.
type benchmarkCase struct {
	name, against, target string
	args                  []string
}

// BenchmarkTargets times whole runs beside their limit. The cases take turns, so that a slow spell
// of the machine falls on all of them. Run it with -benchtime 1x.
func BenchmarkTargets(b *testing.B) {
	const rounds = 3
	dir := b.TempDir()
	in := prepareInputs(dir)
	const noPairs = "--set=output.skip=omega_crossings"
	counties := generateTable(filepath.Join(dir, "3000.csv"), 3000, 20, countyAges)
	longTable := generateTable(filepath.Join(dir, "table.csv"), 237, 150, singleAges(100))
	cases := []benchmarkCase{
		{"unzipped", "limit", "1.4 x, 350 MB", []string{in.folder}},
		{"zip", "unzipped", "1.4 x", []string{in.zip}},
		{"pooled", "unzipped", "1.4 x", []string{in.pooled}},
		{"forecasts", "zip", "2 x", []string{in.zip, "--set", forecasting}},
		{"table", "limit", "1.5 x, 500 MB", []string{longTable}},
		{"300", "limit", "", []string{generateTable(filepath.Join(dir, "300.csv"), 300, 20, countyAges), noPairs}},
		{"3000", "release", "0.5 x, 450 MB", []string{counties, noPairs}},
		{"crossings", "3000", "600 MB", []string{counties}},
		{"who", "limit", "1.8 cores, 250 MB", []string{in.who}},
	}
	release := buildRelease(b, dir)
	out, m := filepath.Join(dir, "out"), medians{}
	for range rounds {
		for _, c := range cases {
			m.run(b, c, out)
			if c.against == "limit" {
				m.time(c.name+" limit", func() { reachLimit(out, filepath.Join(dir, "copy")) })
				must(0, os.RemoveAll(filepath.Join(dir, "copy")))
			}
		}
		must(0, os.RemoveAll(out))
		m.time("release", func() { finish(exec.Command(release, "run", "--out", out, counties, noPairs)).want(b, 0) })
		m.time("compare", func() {
			pipeline("compare", in.zip, "--from", in.two[0]+":male:2019", "--to", in.two[1]+":male:2019").want(b, 0)
		})
	}
	m.print(in.name, rounds, cases)
	b.ReportMetric(m.of("unzipped")/m.of("unzipped limit"), "run/limit")
	b.ReportMetric(0, "ns/op")
}

// print writes a table with a row for each case.
func (m medians) print(input string, rounds int, cases []benchmarkCase) {
	stages := []string{"read", "transform", "measure", "decompose", "encode", "write", "summarize", "report"}
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\nMedians of %d, on %s\n", rounds, input)
	fmt.Fprintf(w, "case\tseconds\tratio\tcores busy\tpeak MB\toutput MB\ttarget\t%s\n", strings.Join(stages, "\t"))
	for _, c := range cases {
		against := strings.Replace(c.against, "limit", c.name+" limit", 1)
		fmt.Fprintf(w, "%s\t%.2f\t%.2f x %s\t%.2f\t%.0f\t%.0f\t%s",
			c.name, m.of(c.name), m.of(c.name)/m.of(against), c.against,
			m.of(c.name+" cores"), m.of(c.name+" memory"), m.of(c.name+" output"), c.target)
		for _, stage := range stages {
			fmt.Fprintf(w, "\t%.2f", m.of(c.name+" "+stage))
		}
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "compare\t%.2f\t\t\t\t\t0.5 s\n", m.of("compare"))
	must(0, w.Flush())
}

// buildRelease builds the release 0.2.0 from the repository's history, and returns the program's path.
func buildRelease(b *testing.B, dir string) string {
	source, program := filepath.Join(dir, "source"), filepath.Join(dir, "release")
	for _, command := range [][]string{
		{"git", "clone", "--quiet", "--no-checkout", "../..", source},
		{"git", "-C", source, "checkout", "--quiet", "aa50586"},
		{"go", "build", "-C", source, "-o", program, "./cmd/pipeline"},
	} {
		finish(exec.Command(command[0], command[1:]...)).want(b, 0)
	}
	return program
}

// run times a case into an empty folder, and notes what its log says.
func (m medians) run(b *testing.B, c benchmarkCase, out string) {
	must(0, os.RemoveAll(out))
	var r result
	m.time(c.name, func() { r = pipeline(append([]string{"run", "--out", out, "--log-format", "json"}, c.args...)...) })
	m.add(c.name+" cores", r.cpu.Seconds()/m[c.name][len(m[c.name])-1])
	for _, line := range logLines(r.want(b, 0).stderr) {
		if line.Stage != "" {
			m.add(c.name+" "+line.Stage, line.CPU)
		} else if line.Msg == "published" {
			m.add(c.name+" memory", line.Memory)
		}
	}
	var size int64
	for _, f := range manifestOf(out).Outputs {
		size += f.Size
	}
	m.add(c.name+" output", float64(size)/1e6)
}

// reachLimit does only what no run can avoid, one file after another: it hashes the input that was
// read, and copies, hashes and syncs the output.
func reachLimit(out, to string) {
	manifest, buffer := manifestOf(out), make([]byte, 1<<20)
	pour := func(path string, into io.Writer) {
		file := must(os.Open(path))
		defer file.Close()
		// The wrapper hides the file's WriteTo, so that the copy goes through the buffer.
		must(io.CopyBuffer(into, struct{ io.Reader }{file}, buffer))
	}
	for _, f := range manifest.Inputs {
		pour(f.Path, sha256.New())
	}
	must(0, os.MkdirAll(to, 0o777))
	for _, f := range manifest.Outputs {
		file := must(os.Create(filepath.Join(to, f.Path)))
		pour(filepath.Join(out, f.Path), io.MultiWriter(file, sha256.New()))
		must(0, errors.Join(file.Sync(), file.Close()))
	}
}

// medians holds the measurements of every round, by name.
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

// inputs has the paths of what the benchmark reads: the HMD in three forms, and the WHO's deaths.
type inputs struct {
	name                     string
	folder, zip, pooled, who string
	two                      [2]string // the populations to compare
}

// prepareInputs takes the shared HMD if it is there, and else generates populations of the same size.
func prepareInputs(dir string) inputs {
	in := inputs{
		name: "the shared HMD", zip: hmdZip, two: [2]string{"USA", "JPN"},
		folder: filepath.Join(dir, "hmd"), pooled: filepath.Join(dir, "pooled"), who: filepath.Join(dir, "who"),
	}
	// The HMD has 50 populations of 98 years on average.
	codes := make([]string, 50)
	for i := range codes {
		codes[i] = fmt.Sprintf("P%03d", i)
	}
	pattern := "*/*/*/*_1x1.txt"
	if hasShared() {
		archive := must(zip.OpenReader(hmdZip))
		defer archive.Close()
		must(0, os.CopyFS(in.folder, archive))
	} else {
		in.name, in.zip = "generated data", filepath.Join(dir, "hmd.zip")
		in.two, pattern = [2]string{"P001", "P040"}, "*.txt"
		generated(in.folder, 0, 98, codes...)
		file := must(os.Create(in.zip))
		archive := zip.NewWriter(file)
		must(0, archive.AddFS(os.DirFS(in.folder)))
		must(0, archive.Close())
		must(0, file.Close())
	}
	// Today's downloads list their populations by name, not by code.
	isCohortsOrRates := func(p string) bool { return strings.Contains(p, "coh_") || strings.Contains(p, "Mx_") }
	paths := slices.DeleteFunc(must(filepath.Glob(filepath.Join(in.folder, pattern))), isCohortsOrRates)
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
