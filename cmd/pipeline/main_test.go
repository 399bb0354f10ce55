package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"lifespan/outputs"
)

// These tests run the real binary, built once.

// scratch is the folder for what several tests share: the binaries and some outputs.
var scratch string

func TestMain(m *testing.M) {
	scratch = must(os.MkdirTemp("", "lifespan-test-"))
	code := m.Run()
	must(0, os.RemoveAll(scratch))
	announceSkips()
	os.Exit(code)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// build returns a function that gives the path of the program, which it builds with some flags on its first call.
func build(name string, flags ...string) func() string {
	return sync.OnceValue(func() string {
		path := filepath.Join(scratch, name+".exe")
		args := slices.Concat([]string{"build", "-ldflags=-s -w", "-o", path}, flags, []string{"."})
		if out, err := exec.Command("go", args...).CombinedOutput(); err != nil {
			panic(fmt.Sprintf("%v: %s", err, out))
		}
		return path
	})
}

var (
	binary = build("pipeline")
	// faulty differs only in that its environment can make chosen steps fail.
	faulty = build("faulty", "-tags", "faults")
)

// A result is what a program left when it ended.
type result struct {
	status         int
	stdout, stderr string
	cpu            time.Duration
}

// finish runs a command to its end, whatever its exit status.
func finish(cmd *exec.Cmd) result {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		panic(err)
	}
	state := cmd.ProcessState
	return result{state.ExitCode(), stdout.String(), stderr.String(), state.UserTime() + state.SystemTime()}
}

// runIn runs a program in a folder.
func runIn(dir, program string, args ...string) result {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	return finish(cmd)
}

func pipeline(args ...string) result { return finish(exec.Command(binary(), args...)) }

// want checks the exit status, and that each text was printed.
func (r result) want(t testing.TB, status int, texts ...string) result {
	t.Helper()
	if r.status != status {
		t.Fatalf("exit status %d, want %d\n%s%s", r.status, status, r.stdout, r.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(r.stdout+r.stderr, text) {
			t.Errorf("no %q in\n%s%s", text, r.stdout, r.stderr)
		}
	}
	return r
}

// newOutputPath returns the path of an output folder that does not exist yet.
func newOutputPath(t testing.TB) string { return filepath.Join(t.TempDir(), "out") }

// run publishes to a new folder and returns it. It leaves out the report, which takes half of a small run.
func run(t testing.TB, args ...string) string {
	t.Helper()
	return runWithReport(t, append([]string{"--set", "output.report=false"}, args...)...)
}

func runWithReport(t testing.TB, args ...string) string {
	t.Helper()
	out := newOutputPath(t)
	pipeline(append([]string{"run", "--out", out}, args...)...).want(t, 0)
	return out
}

// once returns a function that gives the output of a command which several tests look at.
// The tests of a run are skipped without the real data, which all such runs read.
func once(name string, args ...string) func(testing.TB) string {
	done := sync.OnceValue(func() result { return pipeline(append(args, "--out", filepath.Join(scratch, name))...) })
	return func(t testing.TB) string {
		t.Helper()
		if args[0] == "run" {
			shared(t, "")
		}
		done().want(t, 0)
		return filepath.Join(scratch, name)
	}
}

const (
	sharedDir = "../../../shared/"
	hmdZip    = sharedDir + "data/hmd/hmd_statistics_20241010.zip"
)

var (
	demoOutput = once("demo", "demo",
		"--set", "output.figures=svg,pdf", "--set", "output.extra=threshold_functions,norm_crossings")
	hmdOutput = once("hmd", "run", hmdZip)
)

func hasShared() bool {
	_, err := os.Stat(hmdZip)
	return err == nil
}

// shared returns the path of real data, which is not part of the project. Without that data, it skips the test.
func shared(t testing.TB, name string) string {
	t.Helper()
	if !hasShared() {
		skip(t, "the real data in ../shared are not beside the project")
	}
	return sharedDir + name
}

func testdata(name string) string { return "../../testdata/" + name }

func read(path string) string { return string(must(os.ReadFile(path))) }

// write makes a file and its folders, and returns its path.
func write(path, content string) string {
	must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)))
	return path
}

// tempFile writes a file in a new folder, and returns its path.
func tempFile(t testing.TB, name, content string) string {
	return write(filepath.Join(t.TempDir(), name), content)
}

func manifestOf(dir string) (m outputs.Manifest) {
	must(0, json.Unmarshal([]byte(read(filepath.Join(dir, outputs.ManifestName))), &m))
	return m
}

// tableHashes describes a folder's Parquet files, whatever its manifest says.
func tableHashes(dir string) string {
	var hashes strings.Builder
	for _, entry := range must(os.ReadDir(dir)) {
		if filepath.Ext(entry.Name()) == ".parquet" {
			fmt.Fprintf(&hashes, "%s %x\n", entry.Name(), sha256.Sum256([]byte(read(filepath.Join(dir, entry.Name())))))
		}
	}
	return hashes.String()
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
