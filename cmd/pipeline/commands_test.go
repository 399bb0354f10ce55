package main

import (
	"encoding/csv"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"lifespan/cmd/pipeline/internal/demo"
	"lifespan/ingest/parsed"
)

func TestWrongUsage(t *testing.T) {
	t.Parallel()
	input := must(filepath.Abs(testdata("causes.csv")))
	keys := []string{"compare", input, "--from", "Côte Test:male:2000", "--to"}
	for want, args := range map[string][]string{
		"give a command":                  {},
		"unknown command":                 {"rnu"},
		"unknown flag":                    {"run", input, "--output", "x"},
		"run needs input":                 {"run"},
		"--workers":                       {"run", input, "--workers", "0"},
		"did you mean measures.omega?":    {"run", input, "--set", "measures.omgea=130"},
		"did you mean measures?":          {"demo", "--set", "output.tables=measure"},
		"cannot read the settings":        {"check", input, "--config", "absent.toml"},
		"such as USA:male:1997":           append(keys, "USA:1997"),
		"nearest are csv:Côte Test:male":  append(keys, "Côte Test:male:1990"),
		"nearest are Côte Test:male:2001": append(keys, "Cote Test:male:2001"),
		"median cannot be decomposed": append(keys,
			"Côte Test:male:2001", "--measure", "median", "--method", "horiuchi"),
	} {
		dir := t.TempDir()
		if r := runIn(dir, binary(), args...).want(t, 2, want); r.stdout != "" || len(must(os.ReadDir(dir))) > 0 {
			t.Errorf("%v printed %q or wrote something", args, r.stdout)
		}
	}
	pipeline(append(keys, "Côte Test:male:2001", "--ages", "17+")...).want(t, 1, "where an age interval")
	pipeline(append(keys, "Côte Test:male:2001", "--by", "subgroup")...).want(t, 1, "has no subgroups")
}

func TestPrintedSettingsAreTheDefaults(t *testing.T) {
	t.Parallel()
	config := tempFile(t, "s.toml", pipeline("config").want(t, 0).stdout)
	if tableHashes(run(t, testdata("hmd"), "--config", config)) != tableHashes(run(t, testdata("hmd"))) {
		t.Error("they change the result")
	}
	pipeline("version").want(t, 0, "lifespan 0.")
}

func TestCheckSaysWhatEachFileIs(t *testing.T) {
	t.Parallel()
	pipeline("check", testdata("hmd"), testdata("who")).want(t, 0,
		"HMD period life tables, 1x1; TST; 2000-2001; revised 2021-02-01", "a finer layout",
		"WHO deaths by cause; WHO9990; 2000-2002", "6 files to read, 2 ignored, 0 refused: 12 life tables")
	pipeline("check", testdata("gho.csv")).want(t, 1, "refused", "--population")
	pipeline("run", testdata("hfd"), "--out", newOutputPath(t)).want(t, 1, "no life table", "forecast.enabled")
}

func TestSwappingFlipsEverySign(t *testing.T) {
	t.Parallel()
	groups := tempFile(t, "g.csv", string(demo.Files()["demo/groups_and_causes.csv"]))
	for _, options := range [][]string{
		{"--by", "age"}, {"--by", "cause", "--method", "stepwise"}, {"--by", "subgroup", "--ages", "20-65"},
	} {
		rows := func(from, to string) [][]string {
			args := []string{"compare", groups, "--from", from, "--to", to, "--format", "csv", "--measure", "ex,mld"}
			printed := pipeline(append(args, options...)...).want(t, 0).stdout
			return must(csv.NewReader(strings.NewReader(printed)).ReadAll())
		}
		const men, women = "SYNTH_GROUPS:male:2015", "SYNTH_GROUPS:female:2020"
		const header = "name,measure,age,cause,subgroup,effect,contribution"
		there, back := rows(men, women), rows(women, men)
		if len(there) != len(back) || len(there) < 90 || strings.Join(there[0][:7], ",") != header {
			t.Fatalf("%d and %d rows under %v", len(there), len(back), there[0])
		}
		for i := 1; i < len(there); i++ {
			sameLabels := slices.Equal(there[i][1:6], back[i][1:6])
			opposite := must(strconv.ParseFloat(there[i][6], 64)) == -must(strconv.ParseFloat(back[i][6], 64))
			if !sameLabels || !opposite {
				t.Fatalf("%v and %v", there[i], back[i])
			}
		}
	}
	var objects []map[string]any
	printed := pipeline("compare", groups, "--format", "json",
		"--from", "SYNTH_GROUPS:long_schooling:male:2015", "--to", "demo:SYNTH_GROUPS:m:2015").stdout
	must(0, json.Unmarshal([]byte(printed), &objects))
	cause, listed := objects[0]["cause"]
	// There is an object for each of 10 measures at each of 111 ages.
	if len(objects) != 1110 || !listed || cause != nil || objects[1]["age"] != 1.0 {
		t.Errorf("%d objects such as %v", len(objects), objects[0])
	}
}

// generated writes synthetic populations that pass for the HMD's, and returns their files.
func generated(dir string, seed uint64, years int, codes ...string) (paths []string) {
	for i, code := range codes {
		p := demo.Population{
			Code: code, Name: code, Seed: seed + uint64(i), FirstYear: 2021 - years,
			Size: 2e5, Lead: float64(i%30 - 15),
		}
		for name, content := range p.Files() {
			unmarked := strings.Replace(string(content), parsed.DemoMark, "test", 1)
			paths = append(paths, write(filepath.Join(dir, name), unmarked))
		}
	}
	slices.Sort(paths)
	return paths
}

// pool writes the HMD's files of one population each as one file for each kind, in the given order.
func pool(dir string, paths []string) {
	must(0, os.MkdirAll(dir, 0o777))
	files := map[string]*os.File{}
	for _, path := range paths {
		code, kind, _ := strings.Cut(filepath.Base(path), ".")
		lines := strings.SplitAfter(strings.TrimSuffix(read(path), "\n"), "\n")
		if files[kind] == nil {
			files[kind] = must(os.Create(filepath.Join(dir, kind)))
			title, _, _ := strings.Cut(lines[0], "\t")
			must(files[kind].WriteString(title + "\tLast modified: 25 Sep 2025\n\nPopName" + lines[2]))
		}
		must(files[kind].WriteString(code + "  " + strings.Join(lines[3:], code+"  ") + "\n"))
	}
	for _, file := range files {
		must(0, file.Close())
	}
}

func TestOutputDependsOnlyOnInputAndSettings(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	single := generated(filepath.Join(dir, "single"), 1, 22, "AA", "BB", "CC")
	groups := write(filepath.Join(dir, "g.csv"), string(demo.Files()["demo/groups_and_causes.csv"]))
	inputs := append(slices.Clone(single), testdata("causes.csv"), testdata("who"), groups)
	hashes := map[string]bool{}
	for _, workers := range []string{"1", "2", "8"} {
		slices.Reverse(inputs)
		flags := []string{"--workers", workers, "--set", "forecast.enabled=true", "--set", "forecast.until=2025"}
		hashes[tableHashes(run(t, append(flags, inputs...)...))] = true
	}
	if len(hashes) != 1 {
		t.Errorf("%d different results: %v", len(hashes), slices.Collect(maps.Keys(hashes)))
	}

	// Pooled files that list their populations in another order give the same sorted tables.
	backwards := slices.Clone(single)
	slices.Reverse(backwards)
	pool(filepath.Join(dir, "pooled"), backwards)
	const tables = "output.tables=measures,life_tables,standard_errors,decompositions,correlations,omega_ranks"
	pooled := run(t, filepath.Join(dir, "pooled"), "--set", tables)
	pipeline("verify", pooled).want(t, 0)
	if tableHashes(pooled) != tableHashes(run(t, filepath.Join(dir, "single"), "--set", tables)) {
		t.Error("the pooled layout gives other bytes")
	}
}

func TestAllBadFilesAreReportedAndKeepGoingPublishesTheRest(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	in, out := filepath.Join(dir, "in"), filepath.Join(dir, "out")
	paths := generated(in, 1, 3, "AA", "BB")
	pool(filepath.Join(dir, "pooled"), generated(filepath.Join(dir, "more"), 1, 3, "CC", "DD"))
	pooled := filepath.Join(dir, "pooled", "mltper_1x1.txt")
	write(paths[3], "<html>")
	write(paths[9], read(paths[9])[:5000])
	write(pooled, strings.TrimSuffix(read(pooled), "\n")+" x\n") // after its first population has been handed on

	pipeline("run", in, pooled, "--out", out).
		want(t, 1, "AA.fltper_1x1.txt:1:", "BB.mltper_1x1.txt:", pooled+":669:", "nothing was published")
	if entries := must(os.ReadDir(dir)); len(entries) != 3 {
		t.Errorf("left %v", entries)
	}
	pipeline("run", in, filepath.Join(dir, "pooled", "fltper_1x1.txt"), pooled, "--out", out, "--keep-going").
		want(t, 3, "Refused 3 files")
	var series []string
	for _, c := range manifestOf(out).Coverage {
		series = append(series, c.Population+" "+c.Sex)
	}
	want := []string{"AA male", "AA total", "BB female", "BB total", "CC female", "DD female"}
	if !slices.Equal(series, want) {
		t.Errorf("published %v", series)
	}
	pipeline("run", paths[3], "--out", out, "--keep-going").want(t, 1)
}

// withFaults runs the program with chosen steps made to fail.
func withFaults(faults string, args ...string) result {
	cmd := exec.Command(faulty(), args...)
	cmd.Env = append(os.Environ(), "LIFESPAN_FAULTS="+faults)
	return finish(cmd)
}

func TestAPanicIsTheErrorOfItsSeries(t *testing.T) {
	t.Parallel()
	out := newOutputPath(t)
	withFaults("TST:male:panic", "run", testdata("hmd"), "--out", out).want(t, 1, "TST male: a fault in this program")
	withFaults("TST:male:panic", "run", testdata("hmd"), "--out", out, "--keep-going", "--workers", "1").want(t, 3)
	if coverage := manifestOf(out).Coverage; len(coverage) != 2 || coverage[1].Sex != "total" {
		t.Errorf("published %v", coverage)
	}
}

// A logLine is one of --log-format json.
type logLine struct {
	Msg, Level, Stage string
	CPU               float64 `json:"cpu_seconds"`
	Memory            float64 `json:"peak_memory_mb"`
}

func logLines(stderr string) (lines []logLine) {
	for text := range strings.Lines(stderr) {
		var line logLine
		must(0, json.Unmarshal([]byte(text), &line))
		lines = append(lines, line)
	}
	return lines
}

func TestLogs(t *testing.T) {
	t.Parallel()
	out := newOutputPath(t)
	if r := pipeline("run", testdata("hmd"), "--out", out, "--quiet").want(t, 0); r.stdout+r.stderr != "" {
		t.Errorf("--quiet printed %q", r.stdout+r.stderr)
	}
	r := pipeline("run", testdata("hmd"), "--out", out).
		want(t, 0, "Read 3 files: 6 life tables", "Ignored 2 files", "SELECT")
	if r.stderr != "" {
		t.Errorf("without a terminal, standard error got %q", r.stderr)
	}
	lines := logLines(pipeline("run", testdata("hmd"), "--out", out, "--log-format", "json").want(t, 0).stderr)
	for _, stage := range []string{
		"read", "transform", "measure", "decompose", "encode", "write", "summarize", "report", "publish",
	} {
		if !slices.ContainsFunc(lines, func(l logLine) bool { return l.Stage == stage }) {
			t.Errorf("no timing of %s", stage)
		}
	}
	lines = logLines(pipeline("run", testdata("gho.csv"), "--out", out, "--log-format", "json").want(t, 1).stderr)
	if lines[0].Level != "ERROR" {
		t.Errorf("logged %v", lines)
	}
}

func TestNoSilentShrinking(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := filepath.Join(dir, "out")
	generated(filepath.Join(dir, "march"), 1, 5, "AA", "BB", "CC")
	pipeline("run", filepath.Join(dir, "march"), "--out", out).want(t, 0)
	generated(filepath.Join(dir, "april"), 1, 5, "AA")
	generated(filepath.Join(dir, "april"), 2, 3, "BB")
	r := pipeline("run", filepath.Join(dir, "april"), "--out", out).want(t, 0,
		"warning: CC (hmd) was in the previous output", "warning: BB male (hmd): 2016-2017 was",
		"input changed since the previous output: "+filepath.Join(dir, "april", "BB.fltper_1x1.txt"))
	tablesDiffer := tableHashes(out) != tableHashes(run(t, filepath.Join(dir, "april")))
	if strings.Contains(r.stderr, "AA") || tablesDiffer || len(manifestOf(out).SincePrevious) == 0 {
		t.Errorf("an unchanged file was named, or the tables depend on the previous output:\n%s", r.stderr)
	}
}

func TestVerifyNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	out := run(t, testdata("hmd"))
	pipeline("verify", out).want(t, 0, "match the manifest")
	edit := func(name string, change func(string) string) {
		write(filepath.Join(out, name), change(read(filepath.Join(out, name))))
	}
	edit("measures.parquet", func(s string) string { return s[:100] + "X" + s[101:] })
	edit("changes.parquet", func(s string) string { return s[:len(s)-9] })
	edit("manifest.json", func(s string) string { return strings.Replace(s, `"rows": 1`+"\n", `"rows": 7`+"\n", 1) })
	must(0, os.Remove(filepath.Join(out, "views.sql")))
	pipeline("verify", out).want(t, 1, "measures.parquet: its SHA-256",
		"changes.parquet: its size", "populations.parquet: it has 1 rows", "views.sql: the file is missing", "4 of")
	pipeline("verify", t.TempDir()).want(t, 1, "manifest.json")
}
