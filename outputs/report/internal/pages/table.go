package pages

import (
	"bytes"
	"html"
	"html/template"
	"net/url"
	"strings"

	"lifespan/outputs"
	"lifespan/outputs/internal/glossary"
	"lifespan/outputs/internal/sheets"
	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/results"
	"lifespan/outputs/report/internal/words"
)

// The tables of numbers, and the start of their files' paths.
const (
	LifeTable = "life_table"
	Ranking   = "ranking"
	TablePath = "/table/"
)

// omittedTables says what each table needs, as a drawing does.
var omittedTables = map[string]figures.Drawing{
	LifeTable: {Subject: "The life table", Needs: "the table life_tables"},
	Ranking:   {Subject: "A ranking", Needs: "two or more whole populations with a table in one year"},
}

// A Table is some numbers, as a page shows them and as a file has them.
type Table struct {
	Name, Title, About string
	Headings           []heading
	// Terms and Address are as in a figure.
	Terms   []glossary.Term
	Address *address
	terms   []string
	shown   []showing

	lines []line
	// The file has every column that is needed to tell its rows apart from any others, in full precision.
	columns []outputs.Column
	rows    []sheets.Row
}

// A heading tops a column on the page.
type heading struct {
	Text   string
	IsText bool
	// sort is the value of sortKey that orders the rows by this column, if they can be.
	// Order is set if they are in that order now.
	sort        string
	Order, Link string
}

// A line is a row on the page.
type line struct {
	cells    []string
	isChosen bool
}

// TableOf returns the table with a name, or nil if the results have none. sort orders a ranking.
func TableOf(r *results.Results, name, sort string) *Table {
	switch {
	case r.Chosen == nil:
		return nil
	case name == LifeTable:
		return lifeTable(r)
	case name == Ranking:
		return ranking(r, sort)
	}
	return nil
}

// SortOf returns the order of a ranking that a query asks for.
func SortOf(query url.Values) string { return query.Get(sortKey) }

// linkHeadings makes the headings links that sort the table on a page.
func (t *Table) linkHeadings(page address) {
	for i, h := range t.Headings {
		if h.sort != "" {
			t.Headings[i].Link = page.with(sortKey, h.sort).String() + "#" + t.Name
		}
	}
}

// Body returns the table's rows. A template would take longer over the thousands that a ranking can have.
func (t *Table) Body() template.HTML {
	var body strings.Builder
	for _, l := range t.lines {
		if l.isChosen {
			body.WriteString(`<tr class="chosen">`)
		} else {
			body.WriteString("<tr>")
		}
		for i, cell := range l.cells {
			if t.Headings[i].IsText {
				body.WriteString(`<td class="text">`)
			} else {
				body.WriteString("<td>")
			}
			body.WriteString(html.EscapeString(words.Shorten(cell, 200)) + "</td>")
		}
		body.WriteString("</tr>\n")
	}
	return template.HTML(body.String())
}

// File returns the table in the format csv or xlsx.
func (t *Table) File(format string) ([]byte, error) {
	var file bytes.Buffer
	sheet, err := sheets.New(&file, format, t.Name, t.Title+". "+t.About, t.columns)
	if err != nil {
		return nil, err
	}
	for _, row := range t.rows {
		sheet.Add(row)
	}
	err = sheet.Close()
	return file.Bytes(), err
}
