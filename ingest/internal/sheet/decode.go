package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"lifespan/ingest/parsed"
)

// The ways in which a file is no table.
var (
	ErrEmpty = errors.New("expected a table, found an empty file")
	ErrHTML  = errors.New("expected a table, found an HTML page, " +
		"such as the login page that a failed download saves")
	ErrBinary   = errors.New("expected a table of text, found a binary file")
	ErrNoHeader = errors.New("expected a header with columns such as year and age, found none")
)

var htmlStart = regexp.MustCompile(`(?is)^\s*(<\?xml.*?>\s*)?(<!--.*?-->\s*)*` +
	`<(!doctype html|html|head|body|script|meta|title|div)`)

// decode returns the input as UTF-8 without a byte-order mark. Bytes of an undeclared code page
// pass through, for Text to deal with in the few cells that are not numbers.
func decode(input io.Reader, label string) (io.Reader, error) {
	const glimpse = 512 // bytes, which tell the encoding and whether the file is text
	start := make([]byte, glimpse)
	n, err := io.ReadFull(input, start)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, err
	}
	start = start[:n]
	from, mark := detectEncoding(start)
	start = start[mark:]
	if from == nil && mark == 0 && label != "" {
		from, err = htmlindex.Get(label)
		if err != nil {
			return nil, fmt.Errorf("unknown encoding %q", label)
		}
	}
	text := io.MultiReader(bytes.NewReader(start), input)
	if from != nil {
		text = from.NewDecoder().Reader(text)
		start, _ = from.NewDecoder().Bytes(start) // a bad byte shows again in text
	}
	switch {
	case htmlStart.Match(start):
		return nil, ErrHTML
	case bytes.Count(start, []byte{0}) > 1,
		bytes.HasPrefix(start, []byte("%PDF")), bytes.HasPrefix(start, []byte("PAR1")):
		return nil, ErrBinary
	}
	return text, nil
}

// detectEncoding returns the encoding that the first bytes prove, and the length of its mark.
func detectEncoding(start []byte) (encoding.Encoding, int) {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	for _, m := range []struct {
		mark string
		from encoding.Encoding
	}{
		{"\xef\xbb\xbf", nil},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", little},
		{"\xfe\xff", big},
	} {
		if bytes.HasPrefix(start, []byte(m.mark)) {
			return m.from, len(m.mark)
		}
	}
	// Without a mark, UTF-16 has a zero on the same side of nearly every character.
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/3 && zeros[0] <= len(start)/50:
		return little, 0
	case zeros[0] > len(start)/3 && zeros[1] <= len(start)/50:
		return big, 0
	}
	return nil, 0
}

// toUTF8 takes bytes that are not UTF-8 as Windows-1252, and tidies the space in them.
func toUTF8(cell []byte) string {
	if !utf8.Valid(cell) {
		cell, _ = charmap.Windows1252.NewDecoder().Bytes(cell) // every byte has a meaning there
	}
	return strings.Join(strings.Fields(norm.NFC.String(strings.ReplaceAll(string(cell), "\ufeff", ""))), " ")
}

// fold brings a label to the form in which it is compared.
func fold(text string) string {
	return dashes.Replace(strings.ToLower(norm.NFKC.String(text)))
}

var dashes = strings.NewReplacer("–", "-", "—", "-", "−", "-", "‐", "-")

// Text returns a cell as a name.
func (r *Reader) Text(i int) string { return r.Label(r.Cell(i)) }

// Label is Text for a part of a cell, or several joined.
func (r *Reader) Label(cell []byte) string {
	text := toUTF8(cell)
	if !r.warnedOfEncoding && !r.Legacy && !utf8.Valid(cell) {
		r.warnedOfEncoding = true
		r.Report(parsed.Problem{Severity: parsed.Warning, Line: r.Line, Message: fmt.Sprintf(
			"the file is not UTF-8, so names were read as Windows-1252, such as %.60q; "+
				"if that is wrong, set input.encoding", text)})
	}
	return text
}
