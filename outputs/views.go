package outputs

import (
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

// views returns a DuckDB view for each table. Its paths are absolute, so that it works from anywhere.
func views(folder string, tables []*Table) []byte {
	sql := []byte("-- A view for each table. Start DuckDB with: duckdb -init views.sql\n")
	for _, t := range tables {
		// A folder named like year=2024 must not become a column.
		sql = fmt.Appendf(sql, "\nCREATE OR REPLACE VIEW %s AS SELECT * FROM read_parquet(%s, hive_partitioning = false);\n", t.Name, SQLPath(folder, t))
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
