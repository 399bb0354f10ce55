package ingest_test

import (
	"encoding/csv"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

// A grid is a table as a spreadsheet holds it.
type grid struct {
	title string
	rows  [][]string // the header first
}

func (g grid) text(separator string) string {
	text := g.title
	for _, row := range g.rows {
		text += strings.Join(row, separator) + "\n"
	}
	return text
}

// each edits the cells of the named columns below the header; no names means all.
func (g grid) each(edit func(string) string, names ...string) grid {
	g.rows = slices.Clone(g.rows)
	for r := 1; r < len(g.rows); r++ {
		g.rows[r] = slices.Clone(g.rows[r])
		for c, name := range g.rows[0] {
			if names == nil || slices.Contains(names, strings.ToLower(name)) {
				g.rows[r][c] = edit(g.rows[r][c])
			}
		}
	}
	return g
}

func (g grid) eachRow(edit func(i int, row []string) []string) grid {
	g.rows = slices.Clone(g.rows)
	for i, row := range g.rows {
		g.rows[i] = edit(i, slices.Clone(row))
	}
	return g
}

func (g grid) workbook() string {
	book := excelize.NewFile()
	must(0, book.SetCellValue("Sheet1", "A1", "Read me first"))
	must(book.NewSheet("Data"))
	must(0, book.SetCellValue("Data", "A1", g.title))
	dates := map[string]time.Time{
		"1-4":   time.Date(2024, 1, 4, 0, 0, 0, 0, time.UTC),
		"10-14": time.Date(2014, 10, 1, 0, 0, 0, 0, time.UTC),
	}
	for r, row := range g.rows {
		for c, cell := range row {
			var value any = cell
			if number, err := strconv.ParseFloat(cell, 64); err == nil {
				value = number
			} else if date, ok := dates[cell]; ok {
				value = date
			}
			must(0, book.SetCellValue("Data", must(excelize.CoordinatesToCellName(c+1, r+3)), value))
		}
	}
	return must(book.WriteToBuffer()).String()
}

// ages saves a grid with other labels of ages. Each pair is a pattern of a whole label, and its replacement.
func ages(pairs ...string) func(grid) string {
	return func(g grid) string {
		return g.each(func(age string) string {
			for i := 0; i < len(pairs); i += 2 {
				if pattern := regexp.MustCompile("^" + pairs[i] + "$"); pattern.MatchString(age) {
					return pattern.ReplaceAllString(age, pairs[i+1])
				}
			}
			return age
		}, "age").text(";")
	}
}

func encoded(e encoding.Encoding) func(grid) string {
	return func(g grid) string { return must(e.NewEncoder().String(g.text("\t"))) }
}

// thousands returns an edit that groups the digits of a number, and gives it a decimal mark.
func thousands(separator, point string) func(string) string {
	return func(cell string) string {
		whole, decimals, hasPoint := strings.Cut(cell, ".")
		for i := len(whole) - 3; i > 0; i -= 3 {
			whole = whole[:i] + separator + whole[i:]
		}
		if hasPoint {
			whole += point + decimals
		}
		return whole
	}
}

func quoted(cell string) string { return `"` + cell + `"` }

var numeric = []string{"mx", "qx", "ax", "lx", "dx", "tx", "ex", "deaths", "exposure"}

var resavings = map[string]func(grid) string{
	"commas":            func(g grid) string { return g.text(",") },
	"tabs":              func(g grid) string { return g.text("\t") },
	"pipes and spaces":  func(g grid) string { return g.text(" | ") },
	"BOM":               func(g grid) string { return "\ufeff" + g.text(",") },
	"UTF-16":            encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16 big-endian": encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-16 unmarked":   encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"Windows-1252":      encoded(charmap.Windows1252),
	"decomposed accent": func(g grid) string { return norm.NFD.String(g.text(",")) },
	"CRLF":              func(g grid) string { return replace("\n", "\r\n")(g.text(",")) },
	"CR":                func(g grid) string { return replace("\n", "\r")(g.text(",")) },
	"no final newline":  func(g grid) string { return strings.TrimSpace(g.text(",")) },
	"decimal commas":    func(g grid) string { return g.each(replace(".", ",")).text(";") },
	"thousands points":  func(g grid) string { return g.each(thousands(".", ","), numeric...).text(";") },
	"thousands commas":  func(g grid) string { return g.each(thousands(",", "."), numeric...).text("\t") },
	"thousands spaces":  func(g grid) string { return g.each(thousands("\u00a0", ","), numeric...).text(";") },
	"exponents": func(g grid) string {
		withExponent := func(c string) string {
			return strconv.FormatFloat(must(strconv.ParseFloat(c, 64)), 'E', -1, 64)
		}
		return g.each(withExponent, numeric...).text(",")
	},
	"quotes": func(g grid) string { return g.each(quoted).text(",") },
	"title rows": func(g grid) string {
		return "sep=,\nDeaths by age and sex, 2000, 2001\n,,,,\n" + g.text(",")
	},
	"no title":           func(g grid) string { return grid{rows: g.rows}.text(",") },
	"empty rows":         func(g grid) string { return replace("\n", "\n,,,,\n \n")(g.text(",")) },
	"comment and remark": func(g grid) string { return g.text(",") + "# checked\nSource: made up\n" },
	"no-break spaces": func(g grid) string {
		return g.each(quoted, "population").text(" \u00a0")
	},
	"grouped years":      func(g grid) string { return g.each(thousands(",", "."), "year").text("\t") },
	"trailing separator": func(g grid) string { return replace("\n", ",\n")(g.text(",")) },
	"years with a point": func(g grid) string {
		return g.each(func(y string) string { return y + ".0" }, "year").text(",")
	},
	"sexes": func(g grid) string {
		return g.each(func(s string) string { return strings.ToUpper(s[:1]) }, "sex").text(",")
	},
	"ages in words":      ages("0", "<1 year", `(\d+)-(\d+)`, "$1 to $2 years", `(\d+)\+`, "$1 and over"),
	"ages with dashes":   ages(`(\d+)-(\d+)`, "$1 – $2", `(\d+)\+`, "≥$1"),
	"ages as starts":     ages(`(\d+)[-+].*`, "$1"),
	"ages as US dates":   ages("1-4", "4-Jan", "5-9", "9-May", "10-14", "14-Oct"),
	"ages as UK dates":   ages("1-4", "01-Apr", "5-9", "05-Sep", "10-14", "Oct-14"),
	"ages as full dates": ages("1-4", "01.04.2024", "5-9", "2024-05-09 00:00:00", "10-14", "01/10/2014"),
	"ages as serials":    ages("1-4", "45295", "5-9", "45421", "10-14", "45579"),
	"xlsx":               grid.workbook,
	"gzip":               func(g grid) string { return gzipped(g.text(",")) },
	"upper-case header": func(g grid) string {
		return g.eachRow(func(i int, row []string) []string {
			if i == 0 {
				return strings.Split(strings.ToUpper(strings.Join(row, ",")), ",")
			}
			return row
		}).text(",")
	},
	"other and moved columns": func(g grid) string {
		return g.eachRow(func(_ int, row []string) []string {
			return append(row[2:], "\"a, \"\"b\"\"\nc\"", row[1], row[0])
		}).text(",")
	},
	"row names from R": func(g grid) string {
		return g.eachRow(func(i int, row []string) []string {
			if i > 0 {
				return append([]string{strconv.Itoa(i)}, row...)
			}
			return row
		}).text("\t")
	},
	"rows in any order": func(g grid) string {
		g = g.each(strings.TrimSpace)
		rows := g.rows[1:]
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		return g.text(",")
	},
}

func TestResavedFilesGiveTheCleanResult(t *testing.T) {
	hmd := strings.SplitAfter(fixture("hmd/TST.fltper_5x1.txt"), "\n")
	lifeTable := grid{title: hmd[0]}
	for _, line := range hmd[2 : len(hmd)-1] {
		lifeTable.rows = append(lifeTable.rows, strings.Fields(line))
	}
	own := grid{rows: must(csv.NewReader(strings.NewReader(fixture("causes.csv"))).ReadAll())}
	for name, g := range map[string]grid{"hmd/TST.fltper_5x1.txt": lifeTable, "causes.csv": own} {
		clean := files{name: fixture(name)}.read(t, ingest.Options{})
		for kind, resave := range resavings {
			t.Run(name+"/"+kind, func(t *testing.T) {
				files{name: resave(g)}.read(t, ingest.Options{}).wantSame(t, clean)
			})
		}
	}
}

func TestSynonyms(t *testing.T) {
	clean := own(t, countsHeader+"X,f,2000,0,5,100\nX,f,2000,1+,9,200\n")
	for _, header := range []string{
		"Country,Gender,Period,Age Group,Death Count,Population",
		"pop,sex,year,x,deaths,person-years",
		"country,sex,year,Age (years),deaths,pop",
		"country,sex,year,age,Dx,Nx",
	} {
		own(t, header+"\nX,women,2000,0,5,100\nX,2,2000,1+,9,200\nX,F,2000,Total,14,300\n").wantSame(t, clean)
	}
	const twoAges = "population,sex,year,age_group,age,deaths,exposure\n"
	own(t, twoAges+"X,f,2000,infants,0,5,100\nX,f,2000,others,1+,9,200\n").wantSame(t, clean)
	// A population's numeric code is no exposure.
	coded := files{"a.csv": "population,sex,year,age,deaths,size\n1001,f,2000,0,5,100\n1001,f,2000,1+,9,200\n"}
	coded.read(t, ingest.Options{Population: "X"}).want(t, parsed.Error, "deaths with exposure")
}

func TestWhatIsAmbiguousIsSettledBySettings(t *testing.T) {
	table := files{"a.csv": "population;sex;year;age;deaths;exposure\n" +
		"\xa3\xf3d\x9f;f;2000;0;5;1.234\n\xa3\xf3d\x9f;f;2000;1+;9;2.500\n"}
	r := table.read(t, ingest.Options{})
	r.want(t, parsed.Error, "a.csv:2:", `"1.234"`, "input.decimal")
	r.want(t, parsed.Warning, "Windows-1252", "input.encoding")
	s := table.read(t, ingest.Options{Text: ingest.Text{Decimal: ",", Encoding: "windows-1250"}}).series[0]
	if s.Population != "Łódź" || s.Tables[0].Values[parsed.Exposure][0] != 1234 {
		t.Errorf("read %+v", s)
	}
}
