package ingest_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

func TestDownloadLayouts(t *testing.T) {
	table := fixture("hmd/TST.fltper_1x1.txt")
	clean := files{"lt_female/fltper_1x1/TST.fltper_1x1.txt": table}.read(t, ingest.Options{})
	key := parsed.Key{Source: "hmd", Population: "TST", Subgroup: "all", Sex: "female"}
	if s := clean.series[0]; s.Key != key || len(s.Tables) != 2 || clean.inputs[0].Revised != "2021-02-01" {
		t.Fatalf("read %v, %+v", s.Key, clean.inputs)
	}
	sister := "PopName,Sex,Year,Age,mx,qx,ax,lx,dx,Lx,Tx,ex\r\n"
	for _, line := range strings.Split(strings.TrimSpace(table), "\n")[3:] {
		sister += "TST,f," + strings.Join(strings.Fields(line), ",") + "\r\n"
	}
	for name, f := range map[string]files{
		"pooled": {"lt_female/fltper_1x1/fltper_1x1.txt": pooled("Females", "TST")},
		"by country": {
			"TST/STATS/fltper_1x1.txt": table,
			"TST/InputDB/TSTdeath.txt": "PopName,Area,Year,Sex,Age,Lexis,Deaths\nTST,1,2000,f,TOT,.,5\n",
		},
		"country's zip": {"TST.zip": files{"STATS/fltper_1x1.txt": table}.zipped()},
		"zipped on a Mac": {"a.zip": files{
			"top/TST.fltper_1x1.txt":            table,
			"__MACOSX/top/._TST.fltper_1x1.txt": "\x00\x05\x16\x07\x00",
		}.zipped()},
		"sister database": {"TST_fltper_1x1.csv": sister},
		"whole download": {
			"TST.fltper_1x1.txt": table, "TST.fltper_5x1.txt": fixture("hmd/TST.fltper_5x1.txt"),
			"TST.fltcoh_1x1.txt": replace("period", "cohort")(table),
			"TST.Births.txt":     "Testland, Births (1-year)\n\nYear Female Male Total\n2000 1 1 2\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := f.read(t, ingest.Options{})
			r.wantSame(t, clean)
			if r.problems != nil {
				t.Error(r.problems)
			}
		})
	}
}

func TestOneFileFromTheSiteIsNamedByItsTitle(t *testing.T) {
	for title, want := range map[string]string{
		"France, Total Population": "FRATNP", "Italy ": "ITA", "Atlantis": "Atlantis",
	} {
		table := replace("Testland", title)(fixture("hmd/TST.fltper_1x1.txt"))
		s := files{"fltper_1x1.txt": table}.read(t, ingest.Options{}).series[0]
		if s.Population != want || s.Sex != parsed.Female {
			t.Errorf("%q gave %v", title, s.Key)
		}
	}
}

func TestPooledFileIsStreamed(t *testing.T) {
	var codes []string
	for _, letter := range "ZYXWVUTSRQPONMLKJIH" {
		codes = append(codes, "P"+string(letter))
	}
	women, men := pooled("Females", codes...), pooled("Males", codes[1:]...)
	dir := files{"fltper_1x1.txt": women, "mltper_1x1.txt": men}.write(t)
	catalog := must(ingest.Survey(t.Context(), []string{dir}, ingest.Options{}))
	defer catalog.Close()
	// A population that is added while the first is being worked on is still found.
	var got []string
	must(0, catalog.Batches(t.Context(), func(b *ingest.Batch) error {
		if got == nil {
			file := must(os.OpenFile(filepath.Join(dir, "fltper_1x1.txt"), os.O_APPEND|os.O_WRONLY, 0))
			must(file.WriteString(strings.SplitAfterN(pooled("Females", "LATE"), "\n", 4)[3]))
			must(0, file.Close())
		}
		p, _ := b.Load(context.Background())
		got = append(got, p.Code)
		if slices.Contains(codes[1:], p.Code) && len(p.Series) != 2 {
			t.Errorf("%s came with %d series", p.Code, len(p.Series))
		}
		return nil
	}))
	if !slices.Equal(got, append(codes, "LATE")) {
		t.Errorf("the populations came as %v", got)
	}
}

func TestPooledFileSortedByYearIsReadAgain(t *testing.T) {
	text := pooled("Females", "AAA", "BBB")
	lines := strings.SplitAfter(text, "\n")
	slices.SortStableFunc(lines[3:len(lines)-1], func(a, b string) int { return strings.Compare(a[5:9], b[5:9]) })
	r := files{"fltper_1x1.txt": strings.Join(lines, "")}.read(t, ingest.Options{})
	r.wantSame(t, files{"fltper_1x1.txt": text}.read(t, ingest.Options{}))
	if r.passes != 2 {
		t.Errorf("%d passes", r.passes)
	}
}

func TestTheSameTableTwice(t *testing.T) {
	table := fixture("hmd/TST.fltper_1x1.txt")
	r := files{"a/TST.fltper_1x1.txt": table, "b/fltper_1x1.txt": pooled("Females", "TST")}.read(t, ingest.Options{})
	r.wantSame(t, files{"TST.fltper_1x1.txt": table}.read(t, ingest.Options{}))
	r.want(t, parsed.Note, "used once")

	changed := editLine(table, 4, replace("0.15", "0.16"))
	r = files{"a/TST.fltper_1x1.txt": table, "b/TST.fltper_1x1.txt": changed}.read(t, ingest.Options{})
	r.want(t, parsed.Error, filepath.Join("a", "TST.fltper_1x1.txt"), filepath.Join("b", "TST.fltper_1x1.txt:4"))
	if r.series != nil {
		t.Error("one of the two was used")
	}
}

func TestWhichFilesMakeTheLifeTables(t *testing.T) {
	all := files{}
	for _, name := range []string{"fltper_1x1", "fltper_5x1", "Deaths_5x1", "Exposures_5x1", "Mx_5x1"} {
		all["TST."+name+".txt"] = fixture("hmd/TST." + name + ".txt")
	}
	s := all.read(t, ingest.Options{}).series
	womenHaveTables := len(s[0].Tables[0].Age) == 111 && !s[0].UseDeaths && s[0].Exposures != nil
	menHaveDeaths := s[1].UseDeaths && s[1].Tables == nil
	if !womenHaveTables || !menHaveDeaths {
		t.Errorf("women should have their finest life tables, and men their deaths")
	}
	is2001 := func(year int) bool { return year == 2001 }
	s = all.read(t, ingest.Options{Layout: "5x1", Sexes: []string{parsed.Female}, Years: is2001}).series
	if len(s) != 1 || len(s[0].Tables) != 1 || len(s[0].Tables[0].Age) != 24 {
		t.Errorf("selection gave %d series", len(s))
	}
	all["TST.fltper_1x1.txt"] = "<html>"
	s = all.read(t, ingest.Options{}).series
	if s[0].Tables != nil || s[0].Deaths != nil {
		t.Error("other tables took the place of a refused file's")
	}
	delete(all, "TST.Exposures_5x1.txt")
	s = all.read(t, ingest.Options{Sexes: []string{parsed.Male}}).series
	if s[0].Tables[0].Values[parsed.Mx] == nil {
		t.Error("without exposures, Mx should serve")
	}
}

// shares returns each cause's tenths of the deaths in one age group.
func shares(table parsed.Table) map[string]float64 {
	found := map[string]float64{}
	for _, c := range table.Causes {
		found[c.Name] = 10 * c.Values[10] / table.Values[parsed.Deaths][10]
	}
	return found
}

func wantShares(t *testing.T, table parsed.Table, want map[string]float64) {
	t.Helper()
	got := shares(table)
	for name, share := range want {
		if len(got) != len(want) || got[name] < share-1e-9 || got[name] > share+1e-9 {
			t.Errorf("%d: tenths of deaths %v, want %v", table.Year, got, want)
			return
		}
	}
}

func TestWHOCountsEachDeathOnce(t *testing.T) {
	r := readPaths(t, ingest.Options{}, "../testdata/who")
	women, men, both := r.series[0], r.series[1], r.series[2]
	hasTables := len(women.Deaths) == 3 && len(women.Exposures) == 2 && len(women.Deaths[0].Age) == 19
	if women.Population != "WHO9990" || !hasTables || r.problems != nil {
		t.Fatalf("read %v: %v", women.Key, r.problems)
	}
	for year := range 2 {
		want := map[string]float64{"neoplasms": 2, "circulatory": 4, "external": 2, "other": 2}
		wantShares(t, both.Deaths[year], want)
		deaths := func(s parsed.Series) float64 { return s.Deaths[year].Values[parsed.Deaths][5] }
		if deaths(both) != deaths(women)+deaths(men) {
			t.Error("the total is not the sum of the sexes")
		}
	}
}

func TestWHOAgeFormats(t *testing.T) {
	header := firstLines(fixture("who/deaths"), 1)
	row := func(cause, sex, format, cells string) string {
		empty := strings.Repeat(",", 29-strings.Count(cells, ","))
		return "4290,,,2000,101," + cause + "," + sex + "," + format + ",01," + cells + empty + "\n"
	}
	// Ten-year groups with as many deaths again of unknown age, beside a cause in finer groups.
	r := files{"deaths": header +
		row("1000", "1", "08", "180,10,10,,,,10,,10,,10,,10,,10,,10,,10,,,,,,,90") +
		row("1064", "1", "06", "15,1,1,,,,1,1,1,1,1,1,1,1,1,1,1,1,1") +
		row("1000", "2", "09", "77") + row("1094", "9", "09", "1"),
	}.read(t, ingest.Options{})
	table := r.series[0].Deaths[0]
	hasAges := slices.Equal(table.Age, []float64{0, 1, 5, 15, 25, 35, 45, 55, 65})
	hasDeaths := table.Values[parsed.Deaths][2] == 20
	hasCause := slices.Equal(table.Causes[0].Values, []float64{2, 2, 4, 4, 4, 4, 4, 4, 2})
	if len(r.series) != 1 || r.series[0].Population != "SWE" || !hasAges || !hasDeaths || !hasCause {
		t.Errorf("read %+v", r.series)
	}
	r.want(t, parsed.Note, "SWE female 2000: skipped the year, as WHO gives its deaths without ages")
}

func TestOwnCauseGroups(t *testing.T) {
	r := readPaths(t, ingest.Options{CauseGroups: "../configs/cause_groups.csv"}, "../testdata/who")
	want := map[string]float64{"other_cancer": 2, "ischaemic_heart": 4, "suicide": 1, "other": 3}
	wantShares(t, r.series[0].Deaths[1], want)

	path := filepath.Join(files{"g.csv": "list,group,codes\n09B,heart,B27\n09B,infarction,B270\n"}.write(t), "g.csv")
	var problem parsed.Problem
	_, err := ingest.Survey(t.Context(), nil, ingest.Options{CauseGroups: path})
	if !errors.As(err, &problem) || problem.Line != 3 {
		t.Errorf("a subtotal beside its detail: %v", err)
	}
}

func TestLifeTableDatabase(t *testing.T) {
	r := readPaths(t, ingest.Options{}, "../testdata/hld.csv")
	if len(r.series) != 2 || len(r.series[0].Tables[0].Age) != 101 || r.series[0].Tables[0].LastYear != 2002 ||
		r.series[0].Sex != parsed.Male || r.series[1].Subgroup != "region 10" {
		t.Errorf("read %d series: %v", len(r.series), r.problems)
	}
	if s := readPaths(t, ingest.Options{Layout: "5x1"}, "../testdata/hld.csv").series; len(s[0].Tables[0].Age) != 19 {
		t.Error("input.layout did not select the abridged table")
	}
}

func TestFertility(t *testing.T) {
	r := readPaths(t, ingest.Options{}, "../testdata/hfd")
	if r.series != nil || !strings.Contains(r.inputs[0].Reason, "forecast.enabled") {
		t.Errorf("without forecasts: %+v", r.inputs)
	}
	s := readPaths(t, ingest.Options{Forecast: true}, "../testdata/hfd").series[0]
	hasAges := len(s.Births[1].Age) == 44 && slices.Equal(s.Births[1].Age, s.Mothers[1].Age)
	if s.Source != parsed.HFD || s.Population != "TST" || !hasAges {
		t.Errorf("read %+v", s)
	}
}

func TestTablesThatSettingsName(t *testing.T) {
	dir := files{
		"omega.csv":   "\ufeffYear;Omega\r\n1900;110,5\r\n2000;122\r\n",
		"targets.csv": "population,sex,year,measure,target\nITA,F,2020-2025,e0,86\nITA,F,2030,gni,0.1\n",
	}.write(t)
	omega, err := ingest.ReadOmega(t.Context(), filepath.Join(dir, "omega.csv"), ingest.Text{})
	if err != nil || omega[1900] != 110.5 {
		t.Errorf("omega %v, %v", omega, err)
	}
	targets, err := ingest.ReadTargets(t.Context(), filepath.Join(dir, "targets.csv"), ingest.Text{}, []string{"ex"})
	want := ingest.Target{Population: "ITA", Sex: "female", Measure: "ex", Year: 2023, Value: 86, Line: 2}
	if targets[0] != want || err == nil || !strings.Contains(err.Error(), "targets.csv:3") {
		t.Errorf("targets %v, %v", targets, err)
	}
	_, err = ingest.ReadOmega(t.Context(), filepath.Join(dir, "targets.csv"), ingest.Text{})
	if err == nil || !strings.Contains(err.Error(), "no column omega") {
		t.Errorf("the wrong table: %v", err)
	}
}

// The values female and ex are names of columns too.
func TestBadFirstRowIsNotTakenForTheHeader(t *testing.T) {
	const table = "population,sex,year,measure,target\nITA,female,2030,ex,NA\nITA,female,2040,ex,87.75\n"
	dir := files{"targets.csv": table}.write(t)
	_, err := ingest.ReadTargets(t.Context(), filepath.Join(dir, "targets.csv"), ingest.Text{}, []string{"ex"})
	if err == nil || !strings.Contains(err.Error(), `targets.csv:2: column "target"`) {
		t.Errorf("got %v", err)
	}
}
