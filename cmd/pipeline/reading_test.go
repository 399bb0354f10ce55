//go:build cgo

package main

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"
)

func TestCheckAccountsForEveryRowAndColumn(t *testing.T) {
	t.Parallel()
	groups, _ := lawGroups(0, abridged(85)...)
	withNote := func(g group) string { return counts(g) + ",ok" }
	input := csvFile(t, "population,sex,year,age,deaths,exposure,note\n"+
		rows("A,f,2000", groups, withNote)+rows("B,f,2000", groups, withNote)+"Source: made up\n")
	pipeline("check", input, "--set", "input.populations=A").want(t, 0,
		"38 rows of data", "rows of populations that are not selected (19)",
		"remarks below the table (1)", "columns not read: note")
}

func TestFilesThatWereOnceMisreadOrRefused(t *testing.T) {
	folder := shared(t, "cases/reading")
	t.Parallel()
	args := func(name, description string) []string {
		list := []string{
			filepath.Join(folder, name), "--population", "X", "--sex", "female", "--year", "2020",
			"--set", "output.tables=measures",
		}
		if description == "" {
			return list
		}
		return append(list, "--config", tempFile(t, "d.toml", "[[input.files]]\npath = '"+name+"'\n"+description))
	}
	// A description of one space names the file and says nothing more of it.
	for _, c := range []struct {
		name, description, where string
		ex                       float64
	}{
		{"shared_ends_wide_qx.csv", "", "", 84.73},
		{"shared_ends_qx.csv", " ", "", 84.73},
		{"four_and_under.csv", "", "", 79.43},
		{
			"causes_areas.csv", "labels = { North = 'Both', South = 'Both' }\nadd_repeats = true",
			"population = 'Both'", 77.63,
		},
		{"code_6_twice.csv", "labels = { 6 = 'female' }", "population = '6' AND sex = 'female'", 84.73},
		{"mortality_rates.csv", "", "", 79.29},
		{"overlapping_ages.csv", "", "", 79.43},
		{"country_and_region.csv", " ", "subgroup = 'N'", 79.43},
		{"wonder/allegheny.txt", "", "population = 'Allegheny County, PA'", 79.27},
		{"wonder/state_counties.txt", "", "population = 'Cook County, IL'", 79.27},
		{"wonder/region.txt", "", "population = 'Maine'", 79.27},
		{"wonder/sex_totals.txt", "", "sex = 'female'", 79.27},
		{"title_per_1000.csv", "", "", 79.43},
		{"qx_mille.csv", "qx_per = 1000", "", 63.25},
		{"last_age_changes.csv", "", "year = 2019", 84.73},
		{"dash_in_lx.csv", "", "year = 2019", 84.73},
		{"wpp2015", "", "population = 'AFG'", 79.29},
		{"wpp2022", "", "population = 'XKX' AND year = 2015", 79.29},
		{"r_write_table.txt", "", "", 77.63},
		{"r_row_names_subset.txt", "", "", 84.73},
		{"sex_0_1.csv", "sex = { column = 'male', labels = { 0 = 'female', 1 = 'male' } }", "sex = 'female'", 84.73},
		{"folded.csv", "", "", 84.73},
		{"numeric_heading.csv", "age = { column = 1 }\nqx = { column = 2 }", "", 84.73},
		{"no_age_column.csv", "age = { from = 'row' }\nyear = { from = 'heading' }\nmx = '*'", "", 84.73},
		{"sexes_in_phrases.xlsx", "", "sex = 'male'", 81.35},
		{"eurostat/sdmx2_labels", "", "", 79.29},
		{"parquet/hive", "", "population = 'Aland' AND year = 2019", 79.29},
		{"parquet/hivesex", "", "", 79.29},
		{"parquet/hivesub", "", "subgroup = 'Aland'", 79.29},
		{"parquet/wkb.parquet", "", "", 79.29},
		{"parquet/date.parquet", "", "year = 2018", 79.29},
		{"parquet/ts.parquet", "", "year = 2018", 79.29},
		{"workbooks/merged.xlsx", "", "", 79.29},
		{"workbooks/notes.xlsx", "", "", 79.29},
		{"workbooks/yeardate.xlsx", "", "year = 2018", 79.29},
	} {
		query := "SELECT max(ex) FROM measures"
		if c.where != "" {
			query += " WHERE " + c.where
		}
		t.Run(c.name, func(t *testing.T) { open(t, run(t, args(c.name, c.description)...)).near(query, 0.02, c.ex) })
	}
	for name, words := range map[string]string{
		"wrong_total.csv":        "their total",
		"wonder/nondrug.txt":     "Drug/Alcohol",
		"eurostat/one_cause":     "icd10",
		"eurostat/one_education": "isced11",
		"eurostat/married":       "marsta",
	} {
		pipeline(append([]string{"check"}, args(name, "")...)...).want(t, 1, words)
	}
}

// descriptionOf saves what check --describe prints for an input, and returns the file's path.
func descriptionOf(t *testing.T, input string, flags []string) string {
	t.Helper()
	printed := pipeline(append([]string{"check", input, "--describe"}, flags...)...).want(t, 0).stdout
	return tempFile(t, "d.toml", printed)
}

func TestCheckSaysHowItReadAFileAndDescribesThat(t *testing.T) {
	t.Parallel()
	groups, e0 := lawGroups(0, singleAges(110)...)
	table := "Alter,\"Tote \"\"m\"\" (Männer)\",Bevölkerung (Männer)\n"
	for _, g := range groups {
		table += g.label + "," + counts(g) + "\n"
	}
	input, flags := csvFile(t, table), []string{"--population", "X", "--year", "2000"}
	printed := fmt.Sprintf("X male 2000, with a life expectancy of %.1f", math.Floor(10*e0)/10)
	pipeline(append([]string{"check", input}, flags...)...).
		want(t, 0, `sex from the headings`, `age from "Alter"`, printed)
	description := descriptionOf(t, input, flags)
	described, guessed := run(t, input, "--config", description), run(t, append([]string{input}, flags...)...)
	if read(described+"/measures.parquet") != read(guessed+"/measures.parquet") {
		t.Errorf("this description gives other numbers:\n%s", read(description))
	}
}

func TestTablesAsPeopleKeepThem(t *testing.T) {
	folder := shared(t, "data/layouts")
	t.Parallel()
	for name, c := range map[string]struct {
		where      string
		ex, within float64
	}{
		"all_cause_mortality.csv":             {"sex = 'male'", 79.88, 0.01},
		"statcan_2016-2018.xlsx":              {"population = 'Canada' AND sex = 'male'", 79.88, 0.01},
		"life-table-2011.csv":                 {"sex = 'female'", 80.95, 0.01},
		"nchs_lifetable.xlsx":                 {"sex = 'female' AND year = 2010", 79.95, 0.01},
		"nationallifetables3yreng.xlsx":       {"sex = 'female' AND year = 2018", 83.12, 0.01},
		"Vietnam_LifeTable_Summary_2021.xlsx": {"sex = 'female'", 78.19, 0.1}, // it does not print its ax
		"statfin_life_tables.csv":             {"sex = 'female' AND year = 2024", 84.76, 0.02},
		"LifeTable_Education_ISTAT.txt":       {"subgroup = 'University'", 82.4, 0.05},
		"mse14.csv":                           {"true", 80.35, 0.01},
		"Dx_Ex_Daten.txt": {
			"population = 'BadenWuerttemberg' AND sex = 'female' AND year = 2019", 84.3, 0.05,
		},
		"pop_deaths_eurostats_1998_2023.csv": {"population = 'Austria' AND year = 2019", 81.9, 0.1},
		"UN_mortality_rates_data.csv":        {"year = 2020", 80.38, 0.02},
		"tabla_vida_michoacan.csv":           {"sex = 'female' AND year = 2021", 77.26, 0.01},
		"cepal_2010.xlsx":                    {"population = 'CUBA' AND sex = 'male' AND year = 1995", 74.2, 0.1},
		"t17.csv":                            {"sex = 'female'", 79.29, 0.01},
		"demoIta_new.csv":                    {"subgroup = 'SIF92'", 80.66, 0.2}, // that is the HMD's, and not ISTAT's
		"kosis.xlsx":                         {"sex = 'female' AND year = 2012", 84.64, 0.05},
	} {
		t.Run(name, func(t *testing.T) {
			input := filepath.Join(folder, name)
			flags := []string{
				"--population", "X", "--sex", "total", "--year", "2020", "--set", "output.tables=measures",
			}
			out := run(t, append([]string{input}, flags...)...)
			open(t, out).near("SELECT ex FROM measures WHERE "+c.where, c.within, c.ex)
			description := descriptionOf(t, input, flags)
			described := run(t, input, "--config", description, "--set", "output.tables=measures")
			if read(described+"/measures.parquet") != read(out+"/measures.parquet") {
				t.Errorf("this description gives other numbers:\n%.900s", read(description))
			}
		})
	}
}
