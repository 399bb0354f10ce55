package files

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zip"
	"github.com/xuri/excelize/v2"
)

// MaxWorkbook is the largest unpacked size of a workbook, which has to be held in memory.
const MaxWorkbook = 1 << 30

// checkWhole reads each part of a workbook to its end. The library stops in silence at a wrong
// checksum or at broken XML, and gives the rows that it has. The result says whether any cells are merged.
func checkWhole(archive *zip.Reader) (merges bool, err error) {
	var size uint64
	for _, member := range archive.File {
		size += member.UncompressedSize64
		if size > MaxWorkbook {
			return false, fmt.Errorf("the workbook unpacks to more than the limit of %d GiB; save its sheets as CSV",
				MaxWorkbook>>30)
		}
		if err := checkPart(member, &merges); err != nil {
			return false, fmt.Errorf("expected a whole workbook, found a damaged one (%.100s: %w); "+
				"download or save it again", member.Name, err)
		}
	}
	return merges, nil
}

// checkPart reads one part of a workbook to its end, and sets merges if it has a merged cell.
func checkPart(member *zip.File, merges *bool) error {
	content, err := member.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	if strings.HasPrefix(member.Name, "xl/") && strings.HasSuffix(member.Name, ".xml") {
		decoder := xml.NewDecoder(content)
		decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
		for err == nil {
			var token xml.Token
			token, err = decoder.Token()
			if start, ok := token.(xml.StartElement); ok && start.Name.Local == "mergeCell" {
				*merges = true
			}
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	_, err = io.Copy(io.Discard, content)
	return err
}

// addWorkbook lists each sheet as a CSV file whose lines are the sheet's rows.
func (s *Set) addWorkbook(f File, content io.Reader, merges bool) (err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure) // the library trusts some indexes in a workbook
		}
		if err != nil {
			err = fmt.Errorf("cannot read the workbook: %w; save it again, or as CSV", err)
		}
	}()
	// Raw values keep the digits that a cell's format hides.
	options := excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxWorkbook, UnzipXMLSizeLimit: MaxWorkbook}
	book, err := excelize.OpenReader(content, options)
	if err != nil {
		return err
	}
	defer book.Close()
	dates := dateStyles(book)
	names := book.GetSheetList()
	for _, name := range names {
		if visible, err := book.GetSheetVisible(name); err == nil && !visible {
			s.pass(File{Name: f.Name + "/" + name, Book: f.Name}, "a hidden sheet")
			continue
		}
		cells := &sheetCells{book: book, name: name, dates: dates}
		if merges {
			if err := cells.findMerged(); err != nil {
				return err
			}
		}
		text, err := s.sheetAsCSV(cells)
		if err != nil {
			return err
		}
		sheet := InMemory(f.Name+"/"+name, text)
		sheet.Book, sheet.Sheets, sheet.Named = f.Name, names, f.Named
		if cells.merged != nil {
			sheet.Merged = cells.merged.repeats
		}
		s.Files = append(s.Files, sheet)
	}
	return nil
}

func (s *Set) sheetAsCSV(sheet *sheetCells) ([]byte, error) {
	rows, err := sheet.book.Rows(sheet.name)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	// The byte-order mark keeps input.encoding from being applied.
	content := bytes.NewBufferString("\ufeff")
	out := csv.NewWriter(content)
	oneLine := strings.NewReplacer("\r", " ", "\n", " ")
	for width, line := 0, 1; rows.Next() && s.ctx.Err() == nil; line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		cells = sheet.asShown(line, cells)
		for i, cell := range cells {
			cells[i] = oneLine.Replace(cell)
		}
		// A workbook leaves out the empty cells that end a row.
		width = max(width, len(cells))
		if len(cells) > 0 {
			cells = append(cells, make([]string, width-len(cells))...)
		}
		if err := out.Write(cells); err != nil {
			return nil, err
		}
		if content.Len() > MaxWorkbook {
			return nil, fmt.Errorf("a sheet is larger than the limit of %d GiB", MaxWorkbook>>30)
		}
	}
	out.Flush()
	return content.Bytes(), errors.Join(rows.Error(), out.Error())
}
