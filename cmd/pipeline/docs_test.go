//go:build cgo

package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// manual returns the pages of the manual in a clone or an archive.
func manual(home string) []string {
	return append(must(filepath.Glob(home+"/docs/*.md")), home+"/README.md")
}

func TestEverySQLRecipeGivesRows(t *testing.T) {
	t.Parallel()
	out, recipes := demoOutput(t), 0
	for _, page := range slices.DeleteFunc(manual("../.."), func(page string) bool { return page == tutorial }) {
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
	checkLinks(t, "../..")
}

// checkLinks follows every link within the manual of a clone or an archive, to its file and to its heading.
func checkLinks(t *testing.T, home string) {
	for _, page := range manual(home) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(read(page), -1) {
			target, heading := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if !exists(target) || heading != "" && !slices.Contains(anchors(read(target)), heading) {
				t.Errorf("%s has the link %s", page, link[0])
			}
		}
	}
}

// anchors returns the names by which links lead to a page's headings.
func anchors(page string) (names []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^\pL\d_ -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(plain, " ", "-"))
	}
	return names
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	t.Parallel()
	page := read("../../docs/commands.md")
	for _, command := range commands(t) {
		if command == "help" || command == "completion" { // every program of its kind has these
			continue
		}
		help := pipeline(command, "--help").want(t, 0).stdout
		words := []string{"pipeline " + command}
		for _, match := range flagInHelp.FindAllStringSubmatch(help, -1) {
			words = append(words, match[1])
		}
		for _, word := range words {
			if !strings.Contains(page, "`"+word) {
				t.Errorf("docs/commands.md lacks %s", word)
			}
		}
	}
}
