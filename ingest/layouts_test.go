package ingest_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"lifespan/ingest"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
	"lifespan/measures/estimate"
	"lifespan/transform"
)

func (s shape) lines() [][]string { return slices.Concat(s.title, s.rows, s.footer) }

func (s shape) text(separator rune) string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma = separator
	must(0, w.WriteAll(s.lines()))
	return text.String()
}

// edited changes each line.
func (s shape) edited(edit func([]string) []string) shape {
	each := func(lines [][]string) (edited [][]string) {
		for _, line := range lines {
			edited = append(edited, edit(slices.Clone(line)))
		}
		return edited
	}
	return shape{s.name, each(s.title), each(s.footer), each(s.rows)}
}

var decimalNumber = regexp.MustCompile(`^[\d,]*\d[.,]\d+$`)

// saves are the ways in which any layout is saved again.
var saves = map[string]func(shape) string{
	"commas":           func(s shape) string { return s.text(',') },
	"tabs and CRLF":    func(s shape) string { return replace("\n", "\r\n")(s.text('\t')) },
	"BOM, no last end": func(s shape) string { return "\ufeff" + strings.TrimRight(s.text(','), "\n") },
	"UTF-16": func(s shape) string {
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s.text('\t')))
	},
	"gzip": func(s shape) string { return gzipped(s.text(',')) },
	"a European spreadsheet": func(s shape) string {
		return s.edited(func(line []string) []string {
			for i, cell := range line {
				if decimalNumber.MatchString(cell) {
					line[i] = strings.NewReplacer(".", ",", ",", ".").Replace(cell)
				}
			}
			return append(line, make([]string, len(s.rows[0])+1-len(line))...)
		}).text(';')
	},
	"xlsx": func(s shape) string {
		book := excelize.NewFile()
		for r, line := range s.lines() {
			for c, cell := range line {
				var value any = cell
				if number, err := strconv.ParseFloat(cell, 64); err == nil {
					value = number
				}
				must(0, book.SetCellValue("Sheet1", must(excelize.CoordinatesToCellName(c+1, r+1)), value))
			}
		}
		return must(book.WriteToBuffer()).String()
	},
}

func (c layoutCase) options() (o ingest.Options) {
	if c.description != nil {
		o.Files = []layout.Description{*c.description}
	}
	return o
}

func (c layoutCase) saved(save func(shape) string) files {
	saved := files{}
	for _, s := range c.files {
		saved[s.name] = save(s)
	}
	return saved
}

// built returns the textbook life tables of what was read, and adds their problems to the reading's.
func (r *reading) built() (all []*transform.Series) {
	textbook := transform.Options{Options: estimate.Options{Observed: true}}
	series, problems := textbook.Population(parsed.Population{Series: r.series})
	r.problems = append(r.problems, problems...)
	return series
}

// wantRates checks that both sexes have the made-up rates in both years.
func (r reading) wantRates(t *testing.T, key parsed.Key) {
	t.Helper()
	series := r.built()
	if complaints := r.complaints(); complaints != "" || len(series) != 2 {
		t.Fatalf("%d series, and %.600s", len(series), complaints)
	}
	for i, s := range series {
		key.Subgroup, key.Sex = parsed.All, twoSexes[i]
		if years := s.Years(); s.Key != key || len(years) != 2 {
			t.Fatalf("read %v in %d years, want %v in 2", s.Key, len(years), key)
		}
		for n, y := range s.Years() {
			for i, age := range starts {
				want := must(strconv.ParseFloat(rateAt(s.Sex, twoYears[n], age), 64))
				hasAge := len(y.Age) == len(starts) && y.Age[i] == float64(age)
				if y.Year != twoYears[n] || !hasAge || math.Abs(y.Mx[i]-want) > 1e-9 {
					t.Fatalf("%s %d has the ages %v and the rates %v; want %g at %d",
						s.Sex, y.Year, y.Age, y.Mx, want, age)
				}
			}
		}
	}
}

func TestEveryLayoutGivesItsRatesHoweverItIsSaved(t *testing.T) {
	for name, c := range layoutCases() {
		for way, save := range saves {
			t.Run(name+"/"+way, func(t *testing.T) { c.saved(save).read(t, c.options()).wantRates(t, c.key) })
		}
	}
}

func TestEveryLayoutRefusesAFileCutInsideARow(t *testing.T) {
	for name, c := range layoutCases() {
		cut := c.saved(func(s shape) string {
			last := len(s.rows) - 1
			s.rows, s.footer = append(slices.Clone(s.rows[:last]), s.rows[last][:2]), nil
			return s.text(',')
		})
		t.Run(name, func(t *testing.T) {
			o := c.options()
			o.Population = "X"
			cut.read(t, o).want(t, parsed.Error, "cut short")
		})
	}
}

func FuzzLayouts(f *testing.F) {
	cases := layoutCases()
	for name, c := range cases {
		s := c.files[0]
		s.rows = s.rows[:min(len(s.rows), 5)]
		f.Add(name, []byte(s.text(',')))
	}
	f.Fuzz(func(t *testing.T, name string, content []byte) {
		c, known := cases[name]
		if !known {
			c = cases["a description"]
		}
		o := c.options()
		o.Population, o.Generated = "X", map[string][]byte{c.files[0].name: content}
		check(t, readPaths(t, o))
	})
}

func TestProjectionsAreReadOnlyIfAskedFor(t *testing.T) {
	for folder, c := range map[string]struct {
		projections bool
		years       int
	}{"tables": {false, 2}, "all": {true, 3}, "wpp2017": {false, 0}} {
		r := files{folder + "/mxF.txt": wppShapes()[0].text('\t')}.read(t, ingest.Options{Projections: c.projections})
		if years := strings.Count(r.numbers(), "\n"); years != c.years {
			t.Errorf("%s: %d years, want %d", folder, years, c.years)
		}
	}
}

func TestADefectSkipsOneTableOfAProducer(t *testing.T) {
	for defect, edit := range map[string]func(string) string{
		"expected a number":              replace(rateAt("female", 2018, 10), "O.01"),
		"which no population could show": replace(rateAt("female", 2018, 10), "900"),
		"expected age 10, found age 15":  replace(rateAt("female", 2018, 10), ":"),
	} {
		r := files{"mxF.txt": editLine(wppShapes()[0].text('\t'), 5, func(line string) string {
			before, after, _ := strings.Cut(line, "\t10\t")
			first, rest, _ := strings.Cut(after, "\t")
			return before + "\t10\t" + edit(first) + "\t" + rest
		})}.read(t, ingest.Options{})
		if series := r.built(); len(series) != 1 || len(series[0].Years()) != 1 || r.messages(parsed.Error) != "" {
			t.Errorf("%s: %d series, and %v", defect, len(series), r.problems)
		}
		r.want(t, parsed.Warning, "female 2018: skipped the", defect)
	}
}

// wonderExport returns one year's export for a county's Black women, with some ages and a change to its rows.
func wonderExport(ages []int, edit func(string) string, limits ...string) string {
	text := "Notes,Five-Year Age Groups,Five-Year Age Groups Code,Deaths,Population\n"
	for _, age := range ages {
		label := ageLabel(age, "< 1 year", "%d-%d years", "%d+ years")
		text += edit(fmt.Sprintf(",%s,1,%d,%d\n", label, deathsAt("female", 2019, age), peopleAt(age)))
	}
	const footer = "---\nDataset: Deaths, 1999-2020\nRace: Black\nSex: Female\nStates: Ohio (39)\nYear/Month: 2019\n"
	return text + footer + strings.Join(limits, "\n")
}

func unchanged(line string) string { return line }

func TestWonder(t *testing.T) {
	whole := files{"a.txt": wonderExport(starts, unchanged)}.read(t, ingest.Options{})
	key := parsed.Key{Source: "wonder", Population: "Ohio", Subgroup: "Black", Sex: "female"}
	if series := whole.built(); len(series) != 1 || series[0].Key != key {
		t.Errorf("a subgroup must not stand for everyone, but there are %d series", len(series))
	}
	young, old := wonderExport(starts[:18], unchanged), wonderExport(starts[18:], unchanged)
	files{"a.txt": young, "b.txt": old}.read(t, ingest.Options{}).wantSame(t, whole)
	files{"b.txt": old}.read(t, ingest.Options{}).want(t, parsed.Warning, "only ages 85+")
	children, cancer := wonderExport(starts[1:5], unchanged), wonderExport(starts, unchanged, "ICD-10 Codes: C00-C97")
	files{"a.txt": children}.read(t, ingest.Options{}).want(t, parsed.Warning, "end with 19")
	files{"a.txt": cancer}.read(t, ingest.Options{}).want(t, parsed.Error, "needs all deaths")
}

func TestSuppressedCellsAreBoundedOrSkipTheirTable(t *testing.T) {
	suppress := func(people string) func(string) string {
		return func(line string) string {
			return regexp.MustCompile(`^(,5-9 years,1),\d+,\d+`).ReplaceAllString(line, "$1,Suppressed,"+people)
		}
	}
	r := files{"a.txt": wonderExport(starts, suppress("100000"))}.read(t, ingest.Options{})
	if rate := r.built()[0].Years()[0].Mx[2]; rate != 5e-5 {
		t.Errorf("1 to 9 deaths among 100,000 gave the rate %g", rate)
	}
	r.want(t, parsed.Warning, "suppressed", "life expectancy lies between")

	r = files{"a.txt": wonderExport(starts, suppress("500"))}.read(t, ingest.Options{})
	if r.built() != nil {
		t.Error("a table was made that could be off by years")
	}
	r.want(t, parsed.Warning, "skipped the year", "suppressed")

	own := editLine(plainCounts().text(','), 4, func(string) string { return "P,female,2018,5-9,Suppressed,380000\n" })
	r = files{"a.csv": own}.read(t, ingest.Options{})
	r.want(t, parsed.Warning, "a.csv:4: P female 2018: skipped the table", "suppressed")
	if tables := strings.Count(r.numbers(), "\n"); tables != 3 {
		t.Errorf("%d tables are left, want 3", tables)
	}
}

func TestDescriptionsThatDoNotFitSayWhy(t *testing.T) {
	for want, edit := range map[string]func(*layout.Description){
		`expected a column "Jahrgang"`:         func(d *layout.Description) { d.Age.Columns = []string{"Jahrgang"} },
		"expected over it a sex":               func(d *layout.Description) { d.Sex.Pattern = "rau" },
		"expected the population in the title": func(d *layout.Description) { d.Population.Pattern = "Staat: (.*)" },
		`expected rows with "x" in the column`: func(d *layout.Description) {
			d.Keep = map[string][]string{"Alter": {"x"}}
		},
	} {
		c := anOffice()
		edit(c.description)
		c.saved(saves["commas"]).read(t, c.options()).want(t, parsed.Error, "office.csv:3:", want)
	}
	files{"other.csv": plainCounts().text(',')}.read(t, anOffice().options()).want(t, parsed.Warning, "picks no file")
}
