//go:build cgo

package main

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// unpacked returns a folder with the shared HMD's files that match some patterns.
func unpacked(t *testing.T, patterns ...string) string {
	shared(t, "")
	archive, dir := must(zip.OpenReader(hmdZip)), t.TempDir()
	defer archive.Close()
	for _, pattern := range patterns {
		for _, name := range must(fs.Glob(archive, "*/*/*/"+pattern)) {
			write(filepath.Join(dir, path.Base(name)), string(must(fs.ReadFile(archive, name))))
		}
	}
	return dir
}

// withCounts adds the HMD's deaths and exposures of women and men as the table full_counts.
func (d duck) withCounts(t *testing.T) duck {
	var table strings.Builder
	table.WriteString("kind,population,year,age,female,male\n")
	for _, pattern := range []string{"*.Deaths_1x1.txt", "*.Exposures_1x1.txt"} {
		eachRow(t, pattern, func(population, kind string, cells []string) {
			if cells[2] != "." {
				year, age, women, men := cells[0], strings.TrimSuffix(cells[1], "+"), cells[2], cells[3]
				fmt.Fprintf(&table, "%s,%s,%s,%s,%s,%s\n", kind[:1], population, year, age, women, men)
			}
		})
	}
	d.exec(`CREATE TABLE full_counts AS SELECT population, sex, year, age,
			sum(n) FILTER (kind = 'D') AS deaths, sum(n) FILTER (kind = 'E') AS exposure
		FROM (UNPIVOT '` + csvFile(t, table.String()) + `' ON female, male INTO NAME sex VALUE n) GROUP BY ALL`)
	return d
}

func TestHMDWithoutLifeTables(t *testing.T) {
	t.Parallel()
	published := hmdOutput(t)
	against := func(patterns ...string) duck {
		d := open(t, run(t, unpacked(t, patterns...)))
		d.exec(fmt.Sprintf(`CREATE TABLE errors AS SELECT %s,
				abs(m.ex - p.ex) AS ex, abs(m.edagger - p.edagger) AS edagger
			FROM measures m JOIN '%s/measures.parquet' p USING (%[1]s)`, key, published))
		d.none(`SELECT ` + key + ` FROM '` + published + `/measures.parquet'
			WHERE population IN (SELECT population FROM measures)
			EXCEPT SELECT ` + key + ` FROM measures`)
		d.none("FROM measures WHERE gini_norm + c50 IS NULL OR flags IS NOT NULL")
		d.addsUp("decompositions")
		return d
	}
	against("*.Mx_1x1.txt").near("SELECT max(ex), max(edagger) FROM errors", 0.04, 0, 0)

	d := against("*.Deaths_1x1.txt", "*.Exposures_1x1.txt").withCounts(t)
	d.exec("CREATE TABLE apart AS FROM errors WHERE sex != 'total' AND (ex > 0.02 OR edagger > 0.03)")
	// The percentage of the 9,812 tables of women and men that are close.
	d.near("SELECT 100 - count(*) / 98.12 FROM apart", 1.7, 100)
	// Nearly all of those are Icelandic or Maori tables whose published curve is not the best fit: it
	// has a slope of 0.001, 0.101 or 0.201, as if a search had stopped where it began.
	d.exec(`CREATE TABLE unfitted AS SELECT ` + key + ` FROM (
			SELECT ` + key + `, sum(IF(age = 105, 1, -1) * ln(mx / (1 - mx))) / 10 AS slope
			FROM '` + published + `/life_tables.parquet'
			WHERE population IN ('ISL', 'NZL_MA', 'NZL_NM') AND age IN (95, 105) GROUP BY ALL)
		WHERE abs(slope - 0.001 - round(slope, 1)) < 0.0002`)
	d.near("SELECT count(*) FROM apart SEMI JOIN unfitted USING ("+key+")", 10, 150)
	d.near("SELECT count(*) FROM apart ANTI JOIN unfitted USING ("+key+")", 10, 0)
	// In each of them, our rates have the higher Poisson likelihood.
	d.none(`SELECT ` + key + ` FROM apart
		SEMI JOIN unfitted USING (` + key + `)
		JOIN life_tables ours USING (` + key + `)
		JOIN '` + published + `/life_tables.parquet' theirs USING (` + key + `, age)
		JOIN full_counts USING (population, sex, year, age)
		WHERE age >= 80 AND exposure > 0 GROUP BY ALL
		HAVING sum(deaths * ln(ours.mx / theirs.mx) - exposure * (ours.mx - theirs.mx)) < 0`)
}
