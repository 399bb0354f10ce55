package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

func TestWonderIsNamedByItsNarrowestLimit(t *testing.T) {
	export := func(grouping, label string, footer ...string) reading {
		const header = "Notes,%s,%[1]s Code,Five-Year Age Groups,Five-Year Age Groups Code,Deaths,Population\n"
		text := fmt.Sprintf(header, grouping)
		text += byAge("," + label + ",1,%s,1,%d,%d")
		if grouping == "Sex" {
			text += byAge("Total,,,%s,1,%d,%d")
		}
		text += "---\nDataset: Deaths, 2018-2018\n" + strings.Join(footer, "\n")
		return files{"a.txt": text}.read(t, ingest.Options{})
	}
	for want, r := range map[string]reading{
		"Allen County/all/total": export("Year", "2018", "States: Allen County (39003)"),
		"Cook County/all/total":  export("State", "Illinois", "States: Cook County (17031)"),
		"Maine/all/total":        export("Census Region", "Northeast", "States: Maine (23)"),
		"Ohio/all/total":         export("State", "Ohio", "States: Maine (23); Ohio (39)"),
		"USA/all/female":         export("Sex", "Female", "Sex: Female", "Race: All"),
	} {
		if r.keys() != want {
			t.Errorf("read %s, want %s; %v", r.keys(), want, r.problems)
		}
	}
	export("Year", "2018", "Drug/Alcohol Induced Causes: All other causes").want(t, parsed.Error, "limited by")
	export("State", "Ohio", "Dataset: Provisional Mortality Statistics", "Year/Month: 2024 (provisional)").
		want(t, parsed.Warning, "provisional")
	if iso := export("State", "Georgia").countries; iso["Georgia"] != "" || len(iso) != 1 {
		t.Errorf("the codes are %v", iso)
	}
}

func TestOnlyTheTotalOfEurostatsDimensionsIsRead(t *testing.T) {
	deaths := func(header string, labels ...string) reading {
		text := header + "\n"
		for _, label := range labels {
			text += byAge("ESTAT:DEMO_MAGEC(1.0)," + label + ",F: Females,%s,SE: Sweden,2018,%d")
		}
		return files{"a.csv": text}.read(t, ingest.Options{})
	}
	const codes = "DATAFLOW,marsta,sex,age,geo,TIME_PERIOD,OBS_VALUE"
	whole := deaths(codes, "TOTAL")
	deaths(codes, "MAR", "TOTAL").wantSame(t, whole)
	const labelled = "STRUCTURE_ID,icd10: Cause,sex: Sex,age: Age class,geo: Geopolitical entity," +
		"TIME_PERIOD: Time,OBS_VALUE: Value"
	deaths(labelled, "A-R_V-Y: All causes").wantSame(t, whole)
	deaths(codes, "MAR").want(t, parsed.Error, `"marsta"`, `"MAR"`)
	deaths(strings.ToUpper(codes), "MAR").want(t, parsed.Error, `"marsta"`)
	files{"demo_magec.tsv": "sex,age,icd10,geo\\TIME_PERIOD\t2018\n" + byAge("F,%s,I,SE\t%d")}.
		read(t, ingest.Options{}).want(t, parsed.Error, `"icd10"`)
	files{"deaths_demo_mager.tsv": "sex,age,geo\\TIME_PERIOD\t2018\n" + byAge("F,%s,SE\t%d")}.
		read(t, ingest.Options{}).want(t, parsed.Error, "age reached")
}

func TestWPPsPeriodsAndLastAges(t *testing.T) {
	text := "country_code\tcountry\tage\t2015-2020\t2020-2025\n"
	for _, c := range []struct{ code, last int }{{392, 110}, {412, 100}} {
		for age := 0; age <= c.last; age += 5 {
			text += fmt.Sprintf("%d\tX\t%d\t0.1\t0.1\n", c.code, age)
		}
	}
	r := files{"wpp2022/mxF.txt": text}.read(t, ingest.Options{})
	tables := strings.Count(r.numbers(), "\n")
	if r.keys() != "JPN/all/female XKX/all/female" || tables != 2 || r.countries["XKX"] != "XKX" {
		t.Errorf("read %s; %v", r.numbers(), r.problems)
	}
}

func TestOnlyACountryHasAnISOCode(t *testing.T) {
	for _, c := range []struct{ heading, names, want string }{
		{"country", "Georgia Armenia", "GEO"},
		{"population", "Georgia", "GEO"},
		{"state", "Georgia", ""},
		{"population", "Georgia Ohio Texas", ""},
	} {
		text := c.heading + ",age,mx\n"
		for name := range strings.FieldsSeq(c.names) {
			text += byAge(name + ",%s,%[4]s")
		}
		r := files{"a.csv": text}.read(t, ingest.Options{Sex: "female", Year: "2018"})
		if got := r.countries["Georgia"]; got != c.want {
			t.Errorf("%v: the code is %q", c, got)
		}
	}
}
