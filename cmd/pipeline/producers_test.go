//go:build cgo

package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// producer returns the path of real files, as a statistical office or a database gives them out.
func producer(t *testing.T, name string) string { return shared(t, "data/producers/"+name) }

// exOf returns the SQL for the life expectancy of one life table.
func exOf(population, sex string, year int) string {
	return fmt.Sprintf(`SELECT ex FROM measures
		WHERE (population, subgroup, sex, year) = ('%s', 'all', '%s', %d)`, population, sex, year)
}

// The tolerance is 0.02 where the producer prints the figure, and 0.2 where it is the HMD's.
func TestProducersFiles(t *testing.T) {
	t.Parallel()
	type figure struct {
		population, sex string
		year            int
		ex, tolerance   float64
	}
	for input, figures := range map[string][]figure{
		"ssa":                         {{"USA", "female", 2017, 80.96, 0.02}},
		"ons":                         {{"GBR_NP", "male", 2017, 79.37, 0.02}, {"GBR_NP", "female", 2017, 83.06, 0.02}},
		"hcd":                         {{"USA", "male", 2010, 76.24, 0.2}, {"BLR", "male", 2010, 64.60, 0.2}},
		"wonder/us_annual_deaths.txt": {{"USA", "female", 2019, 81.48, 0.2}},
		"destatis --config ../../configs/described_destatis.toml": {
			{"DEUTNP", "male", 2022, 78.47, 0.02}, {"DEUTNP", "female", 2022, 83.19, 0.02},
		},
		"own --config ../../configs/described_tables.toml": {
			{"CAN", "total", 2012, 81.9, 0.2}, {"Austria", "female", 2010, 83.586, 0.02},
		},
		"who-portal --set " + textbook: {{"GTM", "female", 2019, 76.4, 0.05}},
	} {
		args := strings.Fields(input)
		d := open(t, run(t, append([]string{producer(t, args[0])}, args[1:]...)...))
		for _, f := range figures {
			d.near(exOf(f.population, f.sex, f.year), f.tolerance, f.ex)
		}
		d.none("FROM problems WHERE message LIKE '%where the table prints%'")
	}
}

// Eurostat's population at 85+ is 8% below the HMD's, so the two agree only below that age.
func TestEurostatsPortugal(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, producer(t, "eurostat"), hmdZip, "--set", "input.populations=PRT,Norte"))
	d.near(`SELECT max(abs(a.lx - b.lx)) FROM life_tables a JOIN life_tables b USING (population, sex, year, age)
		WHERE (a.source, b.source, year) = ('eurostat', 'hmd', 2017) AND age <= 85`, 0.005, 0)
	d.near(`SELECT in_summaries::INT, (iso3 IS NULL)::INT FROM populations
		WHERE source = 'eurostat' ORDER BY population`, 0, 0, 1, 1, 0)
}

func TestWorldPopulationProspects(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, producer(t, "wpp")))
	d.near("SELECT count(*), count(*) FILTER (in_summaries), max(last_year) FROM populations", 0, 249, 201, 2019)
	d.near(exOf("JPN", "female", 2015), 0.02, 87.47)
	d.near(exOf("RWA", "male", 1990), 0.1, 20.38)
	d.near(exOf("KHM", "male", 1975), 0.1, 11.88)
	d.near(`SELECT median(abs(ex - printed)) FROM measures JOIN populations USING (population)
		JOIN (UNPIVOT (FROM read_csv('`+producer(t, "wpp/e0*.txt")+`', filename = true))
			ON COLUMNS('^[12]') INTO NAME period VALUE printed) USING (name)
		WHERE year = left(period, 4)::INT AND (sex = 'female') = (filename LIKE '%F.txt')`, 0.01, 0)
}

func TestExportsThatMakeNoLifeTableSayWhy(t *testing.T) {
	t.Parallel()
	for name, why := range map[string]string{
		"by_cause_ages_1_to_24.txt":  "these end with 24",
		"county_with_suppressed.txt": "are suppressed",
		"women_85_plus.csv":          "only ages 85+",
	} {
		pipeline("run", producer(t, "wonder/"+name), "--out", newOutputPath(t)).want(t, 1, why)
		pipeline("check", producer(t, "wonder/"+name)).want(t, 1, why)
	}
}

func TestWHOsSupplementAgreesWithTheHMD(t *testing.T) {
	t.Parallel()
	d := open(t, run(t, shared(t, "data/who-extra"), shared(t, "data/who/mort_pop.zip"),
		hmdZip, "--set", "input.populations=NOR"))
	d.near(`SELECT count(*), max(abs(a.ex - b.ex)) FROM measures a
		JOIN measures b USING (population, sex, year)
		WHERE (a.source, b.source) = ('who', 'hmd')`, 0.2, 21, 0)
}

func TestParquetInput(t *testing.T) {
	t.Parallel()
	clean := run(t, testdata("causes.csv"))
	d := open(t, clean)
	for name, how := range map[string]string{
		"plain": "*) TO '%s'",
		"compressed": `* REPLACE (year::DOUBLE AS year, exposure::DECIMAL(30, 4) AS exposure,
				deaths::DECIMAL(12, 4) AS deaths), [1, 2] AS list)
			TO '%s' (COMPRESSION zstd, PARQUET_VERSION v2)`,
		"unsigned": `* REPLACE (year::USMALLINT AS year), DATE '2020-01-01' AS day)
			TO '%s' (COMPRESSION gzip, ROW_GROUP_SIZE 2048)`,
	} {
		path := filepath.Join(t.TempDir(), name+".parquet")
		d.exec("COPY (FROM '" + testdata("causes.csv") + "' SELECT " + fmt.Sprintf(how, path))
		d.none("FROM measures EXCEPT FROM '" + filepath.Join(run(t, path), "measures.parquet") + "'")
		whole := read(path)
		pipeline("check", write(path, whole[:len(whole)/2])).want(t, 1, "damaged")
	}
}

func TestAnOutputFolderIsInputOnlyIfNamed(t *testing.T) {
	t.Parallel()
	out := demoOutput(t)
	d := open(t, run(t, out))
	d.near(`SELECT count(*) - (SELECT count(*) FROM '`+out+`/measures.parquet'),
			max(abs(a.edagger - b.edagger) + abs(a.last_year - b.last_year))
		FROM measures a JOIN '`+out+`/measures.parquet' b USING (`+key+`)`, 1e-10, 0, 0)
	pipeline("compare", out, "--from", "SYNTH_A:male:2019", "--to", "SYNTH_B:male:2019").
		want(t, 0, "demo:SYNTH_B:male:2019 less")

	// An output inside the input, or around it, changes nothing.
	data := t.TempDir()
	write(filepath.Join(data, "in.csv"), read(testdata("causes.csv")))
	pipeline("demo", "--out", filepath.Join(data, "old"), "--set", "forecast.enabled=false",
		"--set", "output.report=false").want(t, 0)
	write(filepath.Join(data, "old", "in.csv"), read(testdata("causes.csv")))
	for _, folder := range []string{data, filepath.Join(data, "old")} {
		open(t, run(t, folder)).none("FROM measures WHERE source != 'csv'")
	}
}

func TestEveryPopulationCanBeNamed(t *testing.T) {
	t.Parallel()
	names := []string{"Tyrol: South", "x", "X", "csv"}
	var inputs []string
	for _, name := range names {
		inputs = append(inputs, csvFile(t, strings.ReplaceAll(read(testdata("causes.csv")), "Côte Test", name)))
	}
	for _, name := range names {
		args := []string{"compare", "--from", name + ":male:2000", "--to", "csv:" + name + ":male:2001"}
		pipeline(append(args, inputs...)...).want(t, 0, "less csv:"+name+":male:2000")
	}
}

func TestTheManualsSampleTableRuns(t *testing.T) {
	t.Parallel()
	sample := regexp.MustCompile("(?s)```csv\n(.*?)```").FindStringSubmatch(read("../../docs/inputs.md"))[1]
	d := open(t, run(t, csvFile(t, sample)))
	d.none("FROM problems WHERE severity != 'note'")
	d.near("SELECT ex FROM measures", 5, 80)
}

func TestCheckPrintsADescriptionThatWorksOnceFilledIn(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const unknownHeader = "Made up\ntir,inscne,bliain,aois,deaths_b,deaths_d\n"
	table := strings.Replace(logLinear("P", 2000, 2000), countsHeader, unknownHeader, 1)
	input := write(filepath.Join(dir, "in.csv"), table)
	printed := pipeline("check", input).want(t, 1, "in.csv:2:", "[[input.files]]").stdout
	description := printed[strings.Index(printed, "[[input.files]]"):strings.Index(printed, "\nmx =")]
	for _, heading := range []string{"tir", "inscne", "bliain", "aois"} {
		description = strings.Replace(description, "HEADING", heading, 1)
	}
	config := write(filepath.Join(dir, "s.toml"), description+"\ndeaths = 'deaths_b'\nexposure = 'deaths_d'\n")
	open(t, run(t, "--config", config)).near(`SELECT count(*) FROM measures
		WHERE (population, sex, year) = ('P', 'female', 2000)`, 0, 1)
}
