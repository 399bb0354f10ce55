package files

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// sheetCells gives a sheet's cells what its reader sees in them, where that is not what they store: a
// label that is merged over several rows, and a year that is stored as the number of a day.
type sheetCells struct {
	book   *excelize.File
	name   string
	dates  map[int]string // the formats of the styles that show dates
	merged mergedCells
}

// mergedCells holds, by column from 0, the first and the last line of each cell that spans several.
type mergedCells map[int][]mergedCell

type mergedCell struct {
	first, last int
	text        string
}

// findMerged finds the cells that span several lines. They get their text as asShown comes to them.
func (s *sheetCells) findMerged() error {
	ranges, err := s.book.GetMergeCells(s.name, true)
	for _, r := range ranges {
		column, first, badStart := excelize.CellNameToCoordinates(r.GetStartAxis())
		_, last, badEnd := excelize.CellNameToCoordinates(r.GetEndAxis())
		if badStart == nil && badEnd == nil && last > first {
			if s.merged == nil {
				s.merged = mergedCells{}
			}
			s.merged[column-1] = append(s.merged[column-1], mergedCell{first: first, last: last})
		}
	}
	for _, cells := range s.merged {
		slices.SortFunc(cells, func(a, b mergedCell) int { return a.last - b.last })
	}
	return err
}

// at returns the merged cell that a cell is part of, or nil.
func (m mergedCells) at(line, column int) *mergedCell {
	cells := m[column]
	i, _ := slices.BinarySearchFunc(cells, line, func(c mergedCell, line int) int { return c.last - line })
	if i == len(cells) || cells[i].first > line {
		return nil
	}
	return &cells[i]
}

// repeats reports whether a cell is part of a merged one that starts above it.
func (m mergedCells) repeats(line, column int) bool {
	cell := m.at(line, column)
	return cell != nil && line > cell.first
}

// asShown turns the cells of one line into what the sheet shows. A line without numbers is blank or part of the
// header, and repeats no merged cell. The lines must come in order.
func (s *sheetCells) asShown(line int, cells []string) []string {
	if len(s.dates) > 0 {
		for i := range cells {
			cells[i] = s.asYear(line, i, cells[i])
		}
	}
	isData := strings.ContainsAny(strings.Join(cells, ""), "0123456789")
	for column := range s.merged {
		merged := s.merged.at(line, column)
		if merged == nil || !isData && line > merged.first {
			continue
		}
		cells = append(cells, make([]string, max(column+1-len(cells), 0))...)
		if line == merged.first {
			merged.text = cells[column]
		}
		cells[column] = merged.text
	}
	return cells
}

// literalText matches the parts of a number format that are no codes: quoted or escaped text, colours and the like.
var literalText = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.|;@$`)

// dateStyles returns the formats of a workbook's styles that show a year.
func dateStyles(book *excelize.File) map[int]string {
	formats := map[int]string{}
	for id := 0; ; id++ {
		style, err := book.GetStyle(id)
		switch {
		case err != nil:
			return formats
		case style.CustomNumFmt != nil:
			format := strings.ToLower(literalText.ReplaceAllString(*style.CustomNumFmt, ""))
			if strings.Contains(format, "yy") {
				formats[id] = format
			}
		case slices.Contains([]int{14, 15, 17, 22}, style.NumFmt): // the built-in formats of dates
			formats[id] = "yyyy-mm-dd"
		}
	}
}

// asYear returns a cell that shows a date as its year, if it shows no more, or as 2018-01-01 if it is a year's
// first, middle or last day. Any other cell stays as it is, since a count may have a date's format by mistake.
func (s *sheetCells) asYear(line, column int, stored string) string {
	const (
		lastDay     = 2958465 // of the year 9999
		largestYear = 3000    // a number up to this may be a year, and not the number of a day
	)
	day, err := strconv.Atoi(stored)
	if err != nil || day < 1 || day > lastDay {
		return stored
	}
	name, _ := excelize.CoordinatesToCellName(column+1, line) // it is a cell of the sheet
	style, _ := s.book.GetCellStyle(s.name, name)
	format, isDate := s.dates[style]
	if !isDate {
		return stored
	}
	properties, _ := s.book.GetWorkbookProps()
	date, err := excelize.ExcelDateToTime(float64(day), properties.Date1904 != nil && *properties.Date1904)
	isMiddleOrEnd := slices.Contains([]string{"06-30", "07-01", "12-31"}, date.Format("01-02"))
	switch {
	case err != nil:
	case strings.Trim(format, "y ") == "":
		return strconv.Itoa(date.Year())
	case date.YearDay() == 1 || isMiddleOrEnd && day > largestYear:
		return date.Format(time.DateOnly)
	}
	return stored
}
