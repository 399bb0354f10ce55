package ingest_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
	"lifespan/measures"
	"lifespan/transform"
)

// check fails on a panic that the readers caught, and on any table that does not give finite results.
func check(t *testing.T, r reading) {
	if errs := r.messages(parsed.Error); strings.Contains(errs, "a fault in this program") {
		t.Fatal(errs)
	}
	for _, s := range r.series {
		built, _ := transform.Population(parsed.Population{Series: []parsed.Series{s}})
		for _, series := range built {
			for _, y := range series.Years() {
				calculator.Each([]measures.Table{y.Table}, func(_ int, e *measures.Evaluation) {
					v := e.Values()
					sum := v[measures.Ex] + v[measures.Gini] + v[measures.SD] + v[measures.C50]
					if y.Validate() != nil || math.IsNaN(sum) {
						t.Fatalf("%+v gives %v", y.Table, v)
					}
				})
			}
		}
	}
}

var calculator = measures.NewCalculator(measures.Options{})

// fuzz reads changing content under a name, beside some fixed files.
func fuzz(f *testing.F, name string, beside files, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		generated := map[string][]byte{name: content}
		for other, text := range beside {
			generated[other] = []byte(text)
		}
		check(t, readPaths(t, ingest.Options{Generated: generated, Population: "X", Forecast: true}))
	})
}

func FuzzHMDLifeTable(f *testing.F) {
	fuzz(f, "fltper_5x1.txt", nil, firstLines(fixture("hmd/TST.fltper_5x1.txt"), 27),
		"PopName Year Age mx qx ax lx dx Lx Tx ex\n"+
			"A 1 0 .1 .1 .5 1 1 1 1 1\nA 1 1+ 1 1 1 1 1 1 1 1\nB 1 0 . . . . . . . .\n")
}

func FuzzHMDCounts(f *testing.F) {
	fuzz(f, "TST.Deaths_5x1.txt", files{"TST.Exposures_5x1.txt": firstLines(fixture("hmd/TST.Exposures_5x1.txt"), 27)},
		firstLines(fixture("hmd/TST.Deaths_5x1.txt"), 27), firstLines(fixture("hmd/TST.Mx_5x1.txt"), 27))
}

func FuzzWHO(f *testing.F) {
	pop := firstLines(fixture("who/pop"), 3)
	fuzz(f, "deaths", files{"pop": pop}, firstLines(fixture("who/deaths"), 5), pop, fixture("who/country_codes"))
}

func FuzzGHO(f *testing.F) {
	small := firstLines(fixture("gho.csv"), 2)
	for _, block := range []string{"nMx", "nqx", "lx", "ndx", "nLx", "ex"} {
		small += block + ",<1 year,0.5,0.4\n" + block + ",1+ years,1,1\n"
	}
	fuzz(f, "gho.csv", nil, small)
}

func FuzzHLD(f *testing.F) {
	lines := strings.SplitAfter(fixture("hld.csv"), "\n")
	fuzz(f, "hld.csv", nil, lines[0]+strings.Join(lines[len(lines)-4:], ""))
}

func FuzzHFD(f *testing.F) {
	fuzz(f, "TSTbirthsRR.txt", files{"TSTexposRR.txt": firstLines(fixture("hfd/TSTexposRR.txt"), 9)},
		firstLines(fixture("hfd/TSTbirthsRR.txt"), 9))
}

func FuzzOwnTable(f *testing.F) {
	fuzz(f, "a.csv", nil,
		"population,subgroup,sex,year,age,cause,deaths,exposure\n"+
			"X,a,f,2000,0,c,5,100\nX,a,f,2000,0,all,7,100\nX,a,f,2000,1+,c,9,20\n",
		"\ufeffsex;year;age;mx;ax\r\n\"f\";2000;0;0,5;\r\nf;2000;4-Jan;3;0,2\r\nf;2000;5+;1E-2;NA\r\n",
		"sex year age lx Lx\nm 1990-94 60 1000 4000\nm 1990-94 65 500 900\nm 1990-94 70 0 0\n",
		"sex,year,age,qx\nt,1,98,0.5\nt,1,99,0.9\n", "year,age,births,exposure\n2000,20,3,10\n")
}

func FuzzArchive(f *testing.F) {
	table := grid{rows: [][]string{{"sex", "year", "age", "mx"}, {"f", "2000", "0+", "0.1"}}}
	zipped := files{"a/b.csv": table.text(",")}.zipped()
	for _, seed := range []string{zipped, gzipped(table.text(",")), table.workbook(), parquetTable()} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, content []byte) {
		must(0, os.WriteFile(path, content, 0o666))
		check(t, readPaths(t, ingest.Options{Population: "X"}, path))
	})
}

func FuzzTablesThatSettingsName(f *testing.F) {
	for _, seed := range []string{
		"year,omega\n1900-1950,115\n",
		"population,sex,year,measure,target\nX,f,2030,ex,88\n",
		"list,group,codes\n09A 104,a,CH17 else B47-B56\n",
	} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "table.csv")
	f.Fuzz(func(t *testing.T, content []byte) {
		must(0, os.WriteFile(path, content, 0o666))
		if omega, err := ingest.ReadOmega(t.Context(), path, ingest.Text{}); err == nil && len(omega) == 0 {
			t.Error("no omega and no error")
		}
		targets, err := ingest.ReadTargets(t.Context(), path, ingest.Text{}, []string{"ex"})
		if err == nil && !(targets[0].Value > 0) {
			t.Errorf("accepted %v", targets)
		}
		if catalog, err := ingest.Survey(t.Context(), nil, ingest.Options{CauseGroups: path}); err == nil {
			must(0, catalog.Close())
		}
	})
}

func parquetTable() string {
	type row struct {
		Sex  string  `parquet:"sex,dict"`
		Year int32   `parquet:"year"`
		Age  string  `parquet:"age"`
		Mx   float64 `parquet:"mx,optional"`
	}
	var file bytes.Buffer
	must(0, parquet.Write(&file, []row{{"f", 2000, "0", 0.01}, {"f", 2000, "1+", 0.02}}))
	return file.String()
}
