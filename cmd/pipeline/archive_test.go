//go:build cgo

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// TestTheReleaseArchive unpacks the archive for Linux, and uses nothing but what it holds.
func TestTheReleaseArchive(t *testing.T) {
	t.Parallel()
	long(t)
	if runtime.GOOS != "linux" || !exists("../../.git") {
		skip(t, "it needs Linux and a git clone")
	}
	dist, home := t.TempDir(), t.TempDir()
	runIn("../..", ".ci/release", dist, "linux/"+runtime.GOARCH).want(t, 0)
	runIn(dist, "sha256sum", "--check", "SHA256SUMS").want(t, 0)
	archive := must(filepath.Glob(filepath.Join(dist, "*.tar.gz")))[0]
	runIn(home, "tar", "--strip-components=1", "-xzf", archive).want(t, 0)
	program := filepath.Join(home, "pipeline")

	commit := strings.TrimSpace(runIn(".", "git", "rev-parse", "HEAD").stdout)
	dirty := runIn(".", "git", "status", "--porcelain").stdout != ""
	version := runIn(home, program, "version").want(t, 0, commit[:12]).stdout
	if strings.Contains(version, "dirty") != dirty {
		t.Errorf("the version is %q, and dirty should be %v", version, dirty)
	}
	runIn(home, program, "demo").want(t, 0)
	runIn(home, program, "verify", "out").want(t, 0)
	checkLinks(t, home)
	followTutorial(t, home, program)

	examples := must(filepath.Glob(filepath.Join(home, "configs", "*.toml")))
	if own := must(filepath.Glob("../../configs/*.toml")); len(examples) != len(own) {
		t.Errorf("the archive has %d of the %d examples", len(examples), len(own))
	}
	for _, example := range examples {
		t.Run(filepath.Base(example), func(t *testing.T) { runExample(t, home, program, example) })
	}
}

// downloads says where the inputs that the examples name are among the shared data.
var downloads = map[string]string{
	"hmd_statistics.zip":       "hmd/hmd_statistics_20241010.zip",
	"ESPbirthsRR.txt":          "hfd/ESPbirthsRR.txt",
	"ESPexposRR.txt":           "hfd/ESPexposRR.txt",
	"Sterbetafel2022-2024.zip": "producers/destatis/Sterbetafel2022-2024.zip",
	"my_tables/":               "producers/own",
	"who/":                     "who/*.zip",
}

// runExample runs the command that an example starts with. The tables that its settings name are checked first, as
// that needs no real data.
func runExample(t *testing.T, home, program, example string) {
	text := read(example)
	for _, table := range regexp.MustCompile(`(?m)^(?:groups|targets) = "(.+)"`).FindAllStringSubmatch(text, -1) {
		if !exists(filepath.Join(home, "configs", table[1])) {
			t.Errorf("the archive lacks %s", table[1])
		}
	}
	args := []string{"run", "testdata/tutorial.csv", "--config", example}
	if filepath.Base(example) != "defaults.toml" {
		args = nil
		command := regexp.MustCompile(`#   pipeline (.*)`).FindStringSubmatch(text)[1]
		for _, word := range strings.Fields(command) {
			if downloads[word] == "" {
				args = append(args, word)
				continue
			}
			for _, path := range must(filepath.Glob(shared(t, "data/"+downloads[word]))) {
				args = append(args, must(filepath.Abs(path)))
			}
		}
	}
	runIn(home, program, args...).want(t, 0, "Wrote")
	runIn(home, program, "verify", "out").want(t, 0)
	must(0, os.RemoveAll(filepath.Join(home, "out")))
}
