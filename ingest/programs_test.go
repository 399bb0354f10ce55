package ingest_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"lifespan/ingest"
	"lifespan/ingest/parsed"
)

// Files as other programs save them.

func TestRowNamesOfR(t *testing.T) {
	for _, separator := range []string{" ", "\t", ","} {
		text := `"age" "deaths" "exposure"` + "\n"
		for n, line := range strings.SplitAfter(strings.TrimSpace(byAge(`"%s" %d %d`)), "\n") {
			text += fmt.Sprintf(`"%d" %s`, 501+n, line)
		}
		files{"a.txt": replace(" ", separator)(text)}.readAs(t).wantColumn(t, parsed.Deaths, 1)
	}
	ownAs(t, "age,mx\n0,0,004\n1,0,001\n2+,0,1\n").want(t, parsed.Error, "expected 2 columns, found 3")
}

func TestParquetWithFoldersTypesAndUnusedColumns(t *testing.T) {
	type row struct {
		Year     time.Time `parquet:"year,timestamp(microsecond)"`
		Age      string    `parquet:"age"`
		Deaths   uint64    `parquet:"deaths"`
		Exposure uint32    `parquet:"exposure"`
		Outline  []byte    `parquet:"geometry"`
	}
	var rows []row
	for _, age := range starts {
		rows = append(rows, row{
			Year:     time.Date(2018, 1, 1, 0, 0, 0, 0, time.UTC),
			Age:      firstAge(age),
			Deaths:   uint64(deathsAt("female", 2018, age)),
			Exposure: uint32(peopleAt(age)) * 1e4,
			Outline:  []byte{1, 0, 0, 0, 240, '\n'},
		})
	}
	var file bytes.Buffer
	must(0, parquet.Write(&file, rows))
	r := files{"population=New%20Land/sex=female/data_0.parquet": file.String()}.read(t, ingest.Options{})
	r.wantColumn(t, parsed.Exposure, 1e4)
	if r.keys() != "New Land/all/female" || r.series[0].Tables[0].Year != 2018 || r.problems != nil {
		t.Errorf("read %.80s; %v", r.numbers(), r.problems)
	}
}

func TestAWorkbookWithMergedCellsDatesAndNotes(t *testing.T) {
	const sheet = "Sheet1"
	book := excelize.NewFile()
	must(0, book.SetSheetRow(sheet, "A1", &[]any{"sex", "year", "age", "deaths", "exposure"}))
	for n, age := range starts {
		row := []any{firstAge(age), deathsAt("female", 2018, age), peopleAt(age)}
		must(0, book.SetSheetRow(sheet, fmt.Sprint("C", n+2), &row))
	}
	must(0, book.SetSheetRow(sheet, "A2", &[]any{"women", 1828})) // the number of 1 January 1905
	format := "yyyy"
	must(0, book.SetCellStyle(sheet, "B2", "B2", must(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
	must(0, book.MergeCell(sheet, "A2", "A20"))
	must(0, book.MergeCell(sheet, "B2", "B20"))
	must(0, book.SetSheetCol(sheet, "A21", &[]any{"1) Provisional", "checked in May"}))
	r := files{"a.xlsx": must(book.WriteToBuffer()).String()}.readAs(t)
	r.wantColumn(t, parsed.Deaths, 1)
	if year := r.series[0].Tables[0].Year; year != 1905 {
		t.Errorf("the year is %d", year)
	}
	must(0, book.MergeCell(sheet, "D2", "D3"))
	r = files{"a.xlsx": must(book.WriteToBuffer()).String()}.readAs(t)
	r.want(t, parsed.Error, "Sheet1:3:", "merged with the one above")
}

func TestOtherSpreadsheetsAreNamed(t *testing.T) {
	ods := files{"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<a/>"}.zipped()
	xls := "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + strings.Repeat("\x00", 100)
	r := files{"a.ods": ods, "b.xls": xls}.read(t, ingest.Options{})
	r.want(t, parsed.Warning, "OpenDocument", "Excel 97-2003", `--convert-to xlsx "a.ods"`)
}
