package outputs

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"strings"
)

func sqlString(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// noWildcards keeps DuckDB from reading a folder's name as a pattern.
var noWildcards = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

// SQLPath returns the SQL literal by which DuckDB finds a table in a folder.
func SQLPath(folder string, t *Table) string {
	return sqlString(noWildcards.Replace(filepath.ToSlash(filepath.Join(folder, t.File()))))
}

// views returns a DuckDB view for each table. The paths are absolute, so that it works from
// anywhere, unless DuckDB was started in a folder that holds this very script: the folder itself,
// or a copy. The script knows itself by the name of its variable, which comes from the path.
func views(folder string, tables []*Table) []byte {
	variable := fmt.Sprintf("lifespan_%.6x", sha256.Sum256([]byte(folder)))
	sql := fmt.Appendf(nil, `-- A view for each table. Start DuckDB with: duckdb -init views.sql
-- If this folder has been moved or copied, start DuckDB inside it.
SET VARIABLE %[1]s = (SELECT any_value('./') FROM read_blob('views.sql') WHERE contains(content::VARCHAR, '%[1]s'));
`, variable)
	absolute := sqlString(noWildcards.Replace(filepath.ToSlash(folder)) + "/")
	for _, t := range tables {
		path := fmt.Sprintf("coalesce(getvariable('%s'), %s) || '%s'", variable, absolute, t.File())
		// A folder named like year=2024 must not become a column.
		sql = fmt.Appendf(sql,
			"\nCREATE OR REPLACE VIEW %s AS SELECT * FROM read_parquet(%s, hive_partitioning = false);\n", t.Name, path)
		sql = fmt.Appendf(sql, "COMMENT ON VIEW %s IS %s;\n", t.Name, comment(t.Doc))
		for _, c := range t.Columns {
			doc := c.Doc
			if c.Unit != "" {
				doc += " [" + c.Unit + "]"
			}
			sql = fmt.Appendf(sql, "COMMENT ON COLUMN %s.%s IS %s;\n", t.Name, c.Name, comment(doc))
		}
	}
	return sql
}

// comment avoids semicolons, at which some clients cut a script even inside a string.
func comment(doc string) string { return sqlString(strings.ReplaceAll(doc, ";", ",")) }
