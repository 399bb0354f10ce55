//go:build linux

package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A site is an output folder with the user's own files in it, and two inputs to switch between.
type site struct {
	*testing.T
	dir, out string
	args     [2][]string
	hashes   [2]string
}

var userFiles = map[string]string{"notes.txt": "mine", "queries/deep/a.sql": "SELECT 1", ".hidden": "x"}

// newSite makes the test parallel, and publishes both results in turn, so that the folder holds result 1.
func newSite(t *testing.T, years int) *site {
	t.Parallel()
	s := &site{T: t, dir: t.TempDir()}
	s.out = filepath.Join(s.dir, "site", "out")
	for i := range s.args {
		in := filepath.Join(s.dir, fmt.Sprint("in", i))
		generated(in, uint64(10*i), years, "AA", "BB")
		// The two results have different sets of tables.
		tables := []string{"all", "measures,life_tables,sensitivities,decompositions"}[i]
		report := i == 0 && runsLong() // drawing it takes most of a small run
		s.args[i] = []string{
			"run", in, "--out", s.out, "--quiet",
			"--set", "output.tables=" + tables, "--set", fmt.Sprint("output.report=", report),
		}
		pipeline(s.args[i]...).want(t, 0)
		s.hashes[i] = tableHashes(s.out)
	}
	if s.hashes[0] == s.hashes[1] || strings.Count(s.hashes[1], "\n") != 5 {
		t.Fatalf("tables of the first result linger:\n%s", s.hashes[1])
	}
	for name, content := range userFiles {
		write(filepath.Join(s.out, name), content)
	}
	must(0, os.Symlink("notes.txt", filepath.Join(s.out, "link")))
	return s
}

// whole returns which result the folder holds, and fails unless it holds all of one and the user's files.
func (s *site) whole() int {
	s.Helper()
	pipeline("verify", s.out).want(s, 0)
	linkIsKept := must(os.Readlink(filepath.Join(s.out, "link"))) == "notes.txt"
	for name, content := range userFiles {
		if read(filepath.Join(s.out, name)) != content || !linkIsKept {
			s.Fatalf("%s has changed", name)
		}
	}
	// Beside the outputs are the manifest, the link and the user's three entries.
	n, want := len(must(os.ReadDir(s.out))), len(manifestOf(s.out).Outputs)+5
	if n != want {
		s.Fatalf("%d entries, want %d", n, want)
	}
	for i, want := range s.hashes {
		if tableHashes(s.out) == want {
			return i
		}
	}
	s.Fatal("the tables are of neither result")
	return -1
}

// recovers checks that the next run publishes, and clears what was left.
func (s *site) recovers() {
	s.Helper()
	pipeline(s.args[1]...).want(s, 0)
	if entries := must(os.ReadDir(filepath.Dir(s.out))); s.whole() != 1 || len(entries) != 1 {
		s.Fatalf("beside the output: %v", entries)
	}
}

var kills = flag.Int("kills", 60, "how many runs TestKillsLeaveAWholeResult kills")

func TestKillsLeaveAWholeResult(t *testing.T) {
	long(t)
	s := newSite(t, 40)
	start := time.Now()
	pipeline(s.args[0]...).want(t, 0)
	took, killed, switched := time.Since(start), 0, 0
	for killed < *kills {
		before := s.whole()
		cmd := exec.Command(binary(), s.args[1-before]...)
		must(0, cmd.Start())
		// The moments spread over the whole run; how long it takes decides nothing else.
		time.Sleep(took * time.Duration(rand.IntN(1000)) / 950)
		_ = cmd.Process.Kill() // it may have ended
		if cmd.Wait() != nil {
			killed++
		}
		if s.whole() != before {
			switched++
		}
	}
	t.Logf("%d kills; the result switched %d times", killed, switched)
	s.recovers()
}

func TestFailureOrDeathAtEachStepOfPublishing(t *testing.T) {
	t.Parallel()
	t.Run("where folders can trade places", func(t *testing.T) { failAtEachStep(t, "") })
	t.Run("where they cannot", func(t *testing.T) {
		long(t)
		failAtEachStep(t, "exchange:unsupported,")
	})
}

// failAtEachStep fills the disk, and then ends the program, at each step of publishing. Only a step after the switch
// may leave the new result. fallback has the faults that every run gets besides.
func failAtEachStep(t *testing.T, fallback string) {
	s := newSite(t, 3)
	for step, switched := range map[string]bool{
		"prepare": false, "create": false, "write": false, "flush": false,
		"list": false, "link": false, "mark": false, "arm": false, "switch": false,
		"sync": true, "rescue": true, "clear": true,
	} {
		if everyday := step == "write" || step == "switch" || step == "sync"; !everyday && !runsLong() {
			continue
		}
		status, holds := 1, 1
		if switched {
			status, holds = 0, 0
		}
		withFaults(fallback+step+":full", s.args[0]...).want(t, status, "no space left on device")
		if s.whole() != holds {
			t.Errorf("a full disk at %s left result %d", step, 1-holds)
		}
		s.recovers()
		withFaults(fallback+step+":die", s.args[0]...).want(t, 137)
		if s.whole() != holds {
			t.Errorf("death at %s left result %d", step, 1-holds)
		}
		s.recovers()
	}
}

// Where folders cannot trade places, there is a moment between two renames.
func TestTheOldFolderComesBackAfterHalfASwitch(t *testing.T) {
	s := newSite(t, 3)
	withFaults("exchange:unsupported,rename:full", s.args[0]...).want(t, 1)
	if s.whole() != 1 {
		t.Error("a failure lost the old result")
	}
	withFaults("exchange:unsupported,rename:die", s.args[0]...).want(t, 137)
	pipeline("run", testdata("gho.csv"), "--out", s.out).want(t, 1)
	if s.whole() != 1 {
		t.Error("the next run did not put the old result back")
	}
}

func TestFilesSavedDuringTheSwitchAreKept(t *testing.T) {
	s := newSite(t, 3)
	withFaults("rescue:die", s.args[0]...).want(t, 137)
	old := filepath.Join(filepath.Dir(s.out), ".out.lifespan", "next")
	write(filepath.Join(old, "queries", "late.sql"), "late")
	must(0, os.Remove(filepath.Join(old, "notes.txt")))
	write(filepath.Join(old, "notes.txt"), "edited")
	pipeline(s.args[1]...).want(t, 0)
	holds := func(name, content string) bool { return read(filepath.Join(s.out, name)) == content }
	if !holds("queries/late.sql", "late") || !holds("notes.txt.kept1", "edited") || !holds("notes.txt", "mine") {
		t.Error("a version was lost")
	}
}

func TestARealWriteFailure(t *testing.T) {
	s := newSite(t, 40)
	withSmallFiles := append([]string{"-c", `ulimit -f 200 && exec "$0" "$@"`, binary()}, s.args[0]...)
	finish(exec.Command("sh", withSmallFiles...)).want(t, 1, "file too large", "nothing was published")
	if s.whole() != 1 {
		t.Error("the result changed")
	}
	s.recovers()
}

// blocked starts a run that holds the output while it waits for input from a pipe.
func (s *site) blocked() (cmd *exec.Cmd, input *os.File) {
	pipe := filepath.Join(s.TempDir(), "in.csv")
	must(0, syscall.Mkfifo(pipe, 0o600))
	cmd = exec.Command(binary(), "run", pipe, "--out", s.out)
	must(0, cmd.Start())
	return cmd, must(os.OpenFile(pipe, os.O_WRONLY, 0)) // returns once the run has opened it
}

func TestASecondRunSaysWhoHoldsTheOutput(t *testing.T) {
	s := newSite(t, 3)
	first, input := s.blocked()
	pipeline(s.args[0]...).want(t, 1, fmt.Sprintf("another run holds it (pid %d on", first.Process.Pid))
	must(input.WriteString(read(testdata("causes.csv"))))
	must(0, input.Close())
	if err := first.Wait(); err != nil || manifestOf(s.out).Coverage[0].Source != "csv" {
		t.Errorf("the first run: %v", err)
	}
}

func TestRacingRuns(t *testing.T) {
	long(t)
	s := newSite(t, 3)
	for range 10 {
		results := make(chan result)
		for i := range 4 {
			go func() { results <- pipeline(s.args[i%2]...) }()
		}
		published := 0
		for range 4 {
			if r := <-results; r.status == 0 {
				published++
			} else {
				r.want(t, 1, "another run holds it")
			}
		}
		s.whole()
		if published == 0 {
			t.Error("no run published")
		}
	}
	s.recovers()
}

// The run cannot end by itself, as its input never comes.
func TestSignalsStopEvenARunThatIsStuck(t *testing.T) {
	s := newSite(t, 3)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		cmd, input := s.blocked()
		must(0, cmd.Process.Signal(signal))
		if cmd.Wait() == nil || cmd.ProcessState.ExitCode() != 1 || s.whole() != 1 {
			t.Errorf("after %v: %v", signal, cmd.ProcessState)
		}
		must(0, input.Close())
		s.recovers()
	}
}

func TestOpenFilesSurviveTheSwitch(t *testing.T) {
	s := newSite(t, 3)
	path := filepath.Join(s.out, "measures.parquet")
	before, table := read(path), must(os.Open(path))
	notes := must(os.OpenFile(filepath.Join(s.out, "notes.txt"), os.O_APPEND|os.O_WRONLY, 0))
	defer table.Close()
	defer notes.Close()
	must(0, os.Chmod(s.out, 0o750))
	pipeline(s.args[0]...).want(t, 0)
	must(notes.WriteString(" still"))
	tableIsKept := read(fmt.Sprint("/proc/self/fd/", table.Fd())) == before
	notesGoOn := read(filepath.Join(s.out, "notes.txt")) == "mine still"
	if !tableIsKept || !notesGoOn || must(os.Stat(s.out)).Mode().Perm() != 0o750 {
		t.Error("an open file or the folder's permissions changed")
	}
}

func TestPlacesForTheOutput(t *testing.T) {
	t.Parallel()
	dir, input := t.TempDir(), must(filepath.Abs(testdata("hmd")))
	into := func(out string, more ...string) result {
		return pipeline(append([]string{"run", input, "--out", filepath.Join(dir, out)}, more...)...)
	}
	write(filepath.Join(dir, "thesis", "chapter.tex"), "x")
	into("thesis").want(t, 1, "no manifest.json", "chapter.tex")
	for _, name := range []string{".DS_Store", "Thumbs.db", "desktop.ini"} {
		write(filepath.Join(dir, "looked_at", name), "x")
	}
	into("looked_at").want(t, 0)
	if !exists(filepath.Join(dir, "looked_at", ".DS_Store")) {
		t.Error("the file manager's file was not kept")
	}
	into("thesis/chapter.tex").want(t, 1, "it is a file")
	write(filepath.Join(dir, "app", "manifest.json"), `{"outputs": [{"path": "index.js"}]}`)
	into("app").want(t, 1, "another program's")
	write(filepath.Join(dir, "later", "manifest.json"), `{"program": "lifespan", "format_version": 99}`)
	into("later").want(t, 1, "upgrade")

	into("own", "--set", "output.report=false").want(t, 0)
	write(filepath.Join(dir, "own", "report.html"), "my report")
	into("own").want(t, 1, `"report.html" is not from an earlier run`)
	if read(filepath.Join(dir, "own", "report.html")) != "my report" {
		t.Error("the user's report was replaced")
	}

	must(0, os.Symlink("disk/panels", filepath.Join(dir, "link")))
	for range 2 {
		into("link").want(t, 0)
	}
	pipeline("verify", filepath.Join(dir, "disk", "panels")).want(t, 0)
	if must(os.Readlink(filepath.Join(dir, "link"))) != "disk/panels" {
		t.Error("the link was replaced")
	}

	runIn(t.TempDir(), binary(), "run", input, "--out", ".").want(t, 1, "the current folder", "--out out")

	input = filepath.Join(dir, "data")
	generated(input, 1, 2, "AA")
	into("data/out").want(t, 0)
	write(filepath.Join(input, "out", "export.csv"), read(testdata("causes.csv")))
	into("data/out").want(t, 0, "of 1 population.")
}

func TestMountPoint(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// In a script, $0 is the program, $1 a small disk of its own, and $2 the input.
	inNamespace := func(script string) result {
		const mount = `mount -t tmpfs -o size=300k none "$1"`
		command := `exec unshare -rm sh -c '` + mount + ` && ` + script + `' "$0" "$1" "$2"`
		return finish(exec.Command("sh", "-c", command, binary(), dir, testdata("hmd")))
	}
	if inNamespace("true").status != 0 {
		skip(t, "this system lets the test mount nothing in a namespace of its own")
	}
	inNamespace(`"$0" run "$2" --out "$1"`).want(t, 1, "mount point", "give a folder inside it")
	// A disk that really fills up.
	inNamespace(`"$0" run "$2" --out "$1/out" --set output.tables=measures --set output.report=false && `+
		`! "$0" demo --out "$1/out" && "$0" verify "$1/out" && ls -A "$1"`).
		want(t, 0, "no space left on device", "match the manifest and open.\nout\n")
}
