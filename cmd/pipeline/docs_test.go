//go:build cgo

package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func manual() []string { return append(must(filepath.Glob("../../docs/*.md")), "../../README.md") }

func TestEverySQLRecipeGivesRows(t *testing.T) {
	t.Parallel()
	out, recipes := demoOutput(t), 0
	for _, page := range slices.DeleteFunc(manual(), func(page string) bool { return page == tutorial }) {
		for _, block := range regexp.MustCompile("(?s)```sql\n(.*?)```").FindAllStringSubmatch(read(page), -1) {
			// The recipes are written for the folder out, and what they export lands beside it.
			query := strings.NewReplacer("'out/", "'"+out+"/", "TO '", "TO '"+t.TempDir()+"/").Replace(block[1])
			rows, err := open(t, out).Query(query)
			recipes++
			if err != nil || !rows.Next() || rows.Close() != nil {
				t.Errorf("%s: %v\n%s", page, err, block[1])
			}
		}
	}
	if recipes < 10 {
		t.Errorf("found only %d recipes", recipes)
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	for _, page := range manual() {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[^):]*\)`).FindAllStringSubmatch(read(page), -1) {
			if !exists(filepath.Join(filepath.Dir(page), link[1])) {
				t.Errorf("%s links to %s", page, link[1])
			}
		}
	}
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	page := read("../../docs/commands.md")
	for _, command := range commands(t) {
		if command == "help" || command == "completion" { // every program of its kind has these
			continue
		}
		flags := regexp.MustCompile(`(?m)^ +(--[a-z-]+)`).FindAllString(pipeline(command, "--help").want(t, 0).stdout, -1)
		for _, word := range append(flags, "pipeline "+command) {
			if !strings.Contains(page, "`"+strings.TrimSpace(word)) {
				t.Errorf("docs/commands.md lacks %s", word)
			}
		}
	}
}
