package main

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/tools/go/packages"

	"lifespan/outputs"
)

var record = flag.Bool("record", false, "add today's interface to testdata/released.txt, as a release does")

// The record has a line for each thing that a released program may rely on. Lines are added at a
// release, and never removed.
func TestNothingReleasedIsLost(t *testing.T) {
	t.Parallel()
	path := testdata("released.txt")
	released := strings.Split(strings.TrimSpace(read(path)), "\n")
	today := slices.Concat(exportedNames(t), commandsAndFlags(t), settingKeys(t), tableColumns(), exitStatuses(t))
	if *record {
		all := slices.Concat(released, today)
		slices.Sort(all)
		write(path, strings.TrimSpace(strings.Join(slices.Compact(all), "\n"))+"\n")
		return
	}
	if len(released) < 1000 {
		t.Fatalf("the record has only %d lines", len(released))
	}
	for _, line := range released {
		if !slices.Contains(today, line) {
			t.Errorf("released, and now lost or changed: %s", line)
		}
	}
}

// mayGrow are the constants that count things, and the arrays that have a place for each.
var mayGrow = []string{
	"measures.NumMeasures", "measures.Values", "ingest/parsed.NumColumns", "ingest/parsed.Table.Values",
	"outputs.FormatVersion",
}

// exportedNames describes what other modules can import: each name with its type, each constant's
// value, and the fields and methods of each type.
func exportedNames(t *testing.T) (lines []string) {
	loaded := must(packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: "../.."}, "./..."))
	if packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load")
	}
	for _, p := range loaded {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal") {
			continue
		}
		say := func(kind, name, description string) {
			name = strings.TrimPrefix(p.PkgPath, "lifespan/") + "." + name
			if slices.Contains(mayGrow, name) {
				description = regexp.MustCompile(`\b\d+\b`).ReplaceAllString(description, "n")
			}
			lines = append(lines, fmt.Sprintf("%s %s %s", kind, name, description))
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				describeObject(object, say)
			}
		}
	}
	return lines
}

// describeObject says each thing about an exported name that a caller may rely on.
func describeObject(object types.Object, say func(kind, name, description string)) {
	switch o := object.(type) {
	case *types.Const:
		say("const", o.Name(), typeName(o.Type())+" = "+o.Val().ExactString())
	case *types.Func:
		say("func", o.Name(), typeName(o.Type()))
	case *types.Var:
		say("var", o.Name(), typeName(o.Type()))
	case *types.TypeName:
		if fields, isStruct := o.Type().Underlying().(*types.Struct); isStruct {
			say("type", o.Name(), "struct")
			for field := range fields.Fields() {
				if field.Exported() {
					say("field", o.Name()+"."+field.Name(), typeName(field.Type()))
				}
			}
		} else {
			say("type", o.Name(), typeName(o.Type().Underlying()))
		}
		if types.Comparable(o.Type()) {
			say("type", o.Name(), "is comparable")
		}
		receivers := map[string]types.Type{"method": o.Type(), "pointer-method": types.NewPointer(o.Type())}
		for kind, receiver := range receivers {
			for method := range types.NewMethodSet(receiver).Methods() {
				if method.Obj().Exported() {
					say(kind, o.Name()+"."+method.Obj().Name(), typeName(method.Type()))
				}
			}
		}
	}
}

// typeName writes a type without the names of a function's parameters, which callers never use.
func typeName(t types.Type) string {
	signature, isFunction := t.(*types.Signature)
	if !isFunction {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(tuple *types.Tuple) string {
		var names []string
		for v := range tuple.Variables() {
			names = append(names, typeName(v.Type()))
		}
		return strings.Join(names, ", ")
	}
	parameters := list(signature.Params())
	if signature.Variadic() {
		parameters += "..."
	}
	return fmt.Sprintf("func(%s) (%s)", parameters, list(signature.Results()))
}

// commands returns the names that the program's help lists.
func commands(t *testing.T) (names []string) {
	_, list, _ := strings.Cut(pipeline("--help").want(t, 0).stdout, "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for line := range strings.Lines(list) {
		names = append(names, strings.Fields(line)[0])
	}
	return names
}

var flagInHelp = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[a-z-]+)`)

func commandsAndFlags(t *testing.T) (lines []string) {
	for _, command := range commands(t) {
		lines = append(lines, "command "+command)
		for _, match := range flagInHelp.FindAllStringSubmatch(pipeline(command, "--help").want(t, 0).stdout, -1) {
			lines = append(lines, "flag "+command+" "+match[1])
		}
	}
	return lines
}

// settingKeys lists the keys of the default settings, with those of the blocks that they show as comments.
func settingKeys(t *testing.T) (lines []string) {
	commentedOut := regexp.MustCompile(`(?m)^# (\[\[[a-z.]+\]\]$|[a-z_]+ = )`)
	text := commentedOut.ReplaceAllString(pipeline("config").want(t, 0).stdout, "$1")
	var settings map[string]any
	must(0, toml.Unmarshal([]byte(text), &settings))
	var walk func(name string, value any)
	walk = func(name string, value any) {
		if list, isList := value.([]any); isList && len(list) > 0 {
			value = list[0]
		}
		section, isSection := value.(map[string]any)
		if !isSection {
			lines = append(lines, "setting "+name)
		}
		for key, inner := range section {
			walk(strings.TrimPrefix(name+"."+key, "."), inner)
		}
	}
	walk("", settings)
	return lines
}

func tableColumns() (lines []string) {
	for _, table := range outputs.Tables() {
		lines = append(lines, fmt.Sprintf("table %s is sorted by its first %d columns", table.Name, len(table.Order)))
		for i, c := range table.Columns {
			lines = append(lines, fmt.Sprintf("column %s %02d %s %s", table.Name, i+1, c.Name, c.Type))
		}
	}
	return lines
}

func exitStatuses(t *testing.T) (lines []string) {
	dir := t.TempDir()
	good, bad := must(filepath.Abs(testdata("hmd"))), write(filepath.Join(dir, "bad.csv"), "<html>")
	for outcome, args := range map[string][]string{
		"published":           {"run", good},
		"bad input":           {"run", bad},
		"wrong usage":         {"run"},
		"published in part":   {"run", good, bad, "--keep-going"},
		"check finds a fault": {"check", bad},
		"no such table":       {"compare", good, "--from", "TST:male:1", "--to", "TST:male:2"},
	} {
		lines = append(lines, fmt.Sprintf("status %d: %s", runIn(dir, binary(), args...).status, outcome))
	}
	return lines
}

func TestAReleasedOutputStillOpens(t *testing.T) {
	t.Parallel()
	for name, lost := range map[string]string{"format1": "TST (hmd)", "release_0.2.0": "Elders (csv)"} {
		out := newOutputPath(t)
		must(0, os.CopyFS(out, os.DirFS(testdata(name))))
		pipeline("verify", out).want(t, 0)
		pipeline("report", out, "--out", filepath.Join(t.TempDir(), "report.html")).want(t, 0)
		if exists(filepath.Join(out, outputs.LifeTables.File())) {
			// Its life tables are input too, and give the measures that it holds.
			pipeline("diff", out, run(t, out)).want(t, 0, "0 removed, 0 added")
			pipeline("compare", out, "--from", "Regions:female:2000", "--to", "Regions:female:2001").want(t, 0)
		}
		pipeline("run", testdata("causes.csv"), "--out", out).want(t, 0, lost+" was in the previous output")
	}
}
