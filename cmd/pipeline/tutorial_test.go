//go:build cgo

package main

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const tutorial = "../../docs/tutorial.md"

// squeezed turns every run of white space into one space.
func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestTheTutorial(t *testing.T) {
	t.Parallel()
	followTutorial(t, "../..", binary())
}

// followTutorial follows the page in a clone or an archive block by block, and finds all that it quotes.
func followTutorial(t *testing.T, home, program string) {
	dir, page, input := t.TempDir(), read(home+"/docs/tutorial.md"), read(home+"/testdata/tutorial.csv")
	write(filepath.Join(dir, "tutorial.csv"), input)
	var printed, all string
	commands := 0
	// A match has a block's language, its text, and the table that follows it, if any.
	blocks := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```\n\n((?:\\|[^\n]*\n)*)")
	for _, block := range blocks.FindAllStringSubmatch(page, -1) {
		switch kind, text := block[1], block[2]; kind {
		case "toml":
			write(filepath.Join(dir, "paper.toml"), text)
		case "sh":
			printed = squeezed(runIn(dir, program, strings.Fields(text)[1:]...).want(t, 0).stdout)
			all += printed
			commands++
		case "text":
			for line := range strings.Lines(text) {
				if !strings.Contains(printed, squeezed(line)) {
					t.Errorf("the command did not print %q, but %s", line, printed)
				}
			}
		case "sql":
			var want []float64
			for _, cell := range regexp.MustCompile(`[\d.]+`).FindAllString(block[3], -1) {
				want = append(want, must(strconv.ParseFloat(cell, 64)))
			}
			open(t, filepath.Join(dir, "results")).near(text, 1e-12, want...)
		}
	}
	figure := filepath.Join(dir, regexp.MustCompile(`results/\w+.pdf`).FindString(page))
	if commands != 4 || !strings.HasPrefix(read(figure), "%PDF") {
		t.Errorf("ran %d commands, or the figure is no PDF", commands)
	}
	for _, row := range regexp.MustCompile(`(?m)^\| (Coast .*) \|$`).FindAllStringSubmatch(page, -1) {
		if !strings.Contains(input, strings.ReplaceAll(row[1], " | ", ",")+"\n") {
			t.Errorf("the file has no row %s", row[1])
		}
	}
	sentence := strings.Join(regexp.MustCompile(`(?m)^> .*`).FindAllString(page, -1), " ")
	numbers := regexp.MustCompile(`\d+\.\d+%?`).FindAllString(sentence, -1)
	for _, number := range numbers {
		if !strings.Contains(all, number) {
			t.Errorf("the sentence's %s was never printed", number)
		}
	}
	// The first row of its life table, by hand: q = m/(1 + (1 − a)·m), with an infant's a near 0.14.
	infants := strings.Split(regexp.MustCompile(`Upland,male,2020,0,(.*)`).FindStringSubmatch(input)[1], ",")
	m := must(strconv.ParseFloat(infants[0], 64)) / must(strconv.ParseFloat(infants[1], 64))
	open(t, filepath.Join(dir, "results")).near(`SELECT qx FROM life_tables
		WHERE population = 'Upland' AND year = 2020 AND age = 0`, 1e-6, m/(1+0.86*m))
}
