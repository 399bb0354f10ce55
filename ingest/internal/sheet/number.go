package sheet

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"regexp"
	"strconv"
	"strings"
)

// A decimalMark is what is known of a file's decimal mark. From point on, it is certain.
type decimalMark int

const (
	undecided   decimalMark = iota // "1.234" and "1,234" can be read in two ways
	likelyPoint                    // no number has proved it, but the separator suggests it
	point
	comma
)

var (
	// eitherWay matches three digits after the only mark, which may be decimals or thousands.
	eitherWay = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	withPoint = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[+-]?\d+)?$`)
	withComma = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[+-]?\d+)?$`)
	spaced    = regexp.MustCompile(`^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$`)
	ungroup   = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// markOf returns the decimal mark that a number proves, if it proves one.
func markOf(text string) decimalMark {
	if !strings.ContainsAny(text, "0123456789") || eitherWay.MatchString(text) {
		return undecided
	}
	if spaced.MatchString(text) {
		text = ungroup.Replace(text)
	}
	isPoint := withPoint.MatchString(text)
	isComma := withComma.MatchString(text)
	switch {
	case isPoint && !isComma:
		return point
	case isComma && !isPoint:
		return comma
	}
	return undecided
}

// detectDecimal looks in the first rows for a number that can be read in one way only.
func (r *Reader) detectDecimal(given string) decimalMark {
	if given != "" {
		return map[string]decimalMark{".": point, ",": comma}[given]
	}
	for _, line := range r.head[r.HeaderLine:] {
		r.row.split(line, r.separator)
		for i := range r.row.cells {
			// Cause codes and dates have points that are no decimal marks.
			cell := r.row.cell(i)
			if bytes.ContainsAny(cell, ".,") && (i >= len(r.Names) || !isLabel[r.Names[i]]) {
				if mark := markOf(fold(toUTF8(cell))); mark != undecided {
					return mark
				}
			}
		}
	}
	if r.separator == ',' || r.separator == ' ' {
		return likelyPoint
	}
	return undecided
}

var isLabel = map[string]bool{"age": true, "cause": true, "subgroup": true}

// Number returns a cell's value, which must not be negative. A cell marked as missing is NaN.
func (r *Reader) Number(i int) float64 {
	at := r.row.cells[i]
	// A byte less '0' wraps round if it is below that, so one comparison finds a digit.
	if at.end == at.start+1 && r.row.line[at.start]-'0' <= 9 {
		return float64(r.row.line[at.start] - '0')
	}
	// A cell of one to eight bytes is read as one word, if it ends far enough into the line to load eight.
	if at.end >= 8 && uint32(at.end-at.start-1) < 8 {
		word := binary.LittleEndian.Uint64(r.row.line[at.end-8:])
		digits, decimals, ok := shortDecimal(word, uint(at.end-at.start))
		if ok && (decimals == 0 || r.decimal == point) {
			return float64(digits) / powersOfTen[decimals&15] // & 15 spares the bounds check
		}
	}
	// Up to 15 digits and their power of ten are exact in a float64, so one division rounds rightly.
	cell := r.Cell(i)
	digits := int64(0)
	decimals := 0
	for j, c := range cell {
		switch {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c != '.' || decimals > 0 || j == len(cell)-1 || r.decimal != point:
			return r.unusualNumber(i)
		default:
			decimals = len(cell) - 1 - j
		}
	}
	if len(cell) == 0 || len(cell) >= len(powersOfTen) {
		return r.unusualNumber(i)
	}
	return float64(digits) / powersOfTen[decimals]
}

var powersOfTen = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// shortDecimal reads the last n of eight bytes as digits with at most one point among them. It
// treats all eight at once, as a loop would mispredict at every change in a column's length.
func shortDecimal(word uint64, n uint) (digits int64, decimals int, ok bool) {
	// Turn the digits into their values, and clear the bytes before the number, which become leading zeros.
	word ^= '0' * lowBits
	before := 64 - 8*n
	word = word >> before << before

	// Of digits and the point, only the point now has the bit 0x10.
	if marks := word & (0x10 * lowBits); marks != 0 {
		at := uint(bits.TrailingZeros64(marks)) &^ 7 // the lowest bit of its byte
		if byte(word>>at) != '.'^'0' || at == 56 {
			return 0, 0, false // something else, or a point with no digit after it
		}
		// Close the gap, by moving the digits before the point one byte on.
		fraction := word >> at >> 8 << 8 << at
		whole := word & (1<<at - 1)
		word = fraction | whole<<8
		decimals = 7 - int(at/8)
	}

	// A byte is a digit if neither it nor its sum with 6 reaches 16.
	if (word|(word+6*lowBits))&(0xf0*lowBits) != 0 {
		return 0, 0, false
	}
	// Join neighbours: eight digits to four numbers below 100, to two below 10,000, to one.
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return int64(uint32(word*10000 + word>>32)), decimals, true
}

// unusualNumber is the slow path of Number: marks for a missing value, exponents, decimal commas
// and thousands separators.
func (r *Reader) unusualNumber(i int) float64 {
	cell := r.Cell(i)
	if len(bytes.Trim(cell, ".-")) == 0 || string(cell) == ":" || string(cell) == r.Suppressed {
		return math.NaN()
	}
	text := string(cell)
	if r.decimal != point || len(bytes.Trim(cell, "0123456789.eE+-")) > 0 {
		text = fold(toUTF8(cell))
		if _, hidden := r.suppressed(text); hidden {
			return math.NaN()
		}
		if unflagged := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz@ "); r.Flags && unflagged != "" {
			text = unflagged
		}
		switch text {
		case "", "..", "...", "-", ":", "na", "n/a", "#n/a", "nan", "null",
			"not applicable", "not available", "missing":
			return math.NaN()
		}
		var ok bool
		text, ok = r.standardNumber(i, text)
		if !ok {
			return math.NaN()
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value < 0 || value > 1e15 {
		r.Unexpected(i, "a number from 0 to 1e15")
		return math.NaN()
	}
	return math.Abs(value) // not -0
}

// standardNumber removes thousands separators, and makes the decimal mark a point.
func (r *Reader) standardNumber(i int, text string) (string, bool) {
	if spaced.MatchString(text) {
		text = ungroup.Replace(text)
	}
	if r.decimal < point && r.Whole && eitherWay.MatchString(text) {
		return strings.NewReplacer(".", "", ",", "").Replace(text), true
	}
	if r.decimal < point {
		if eitherWay.MatchString(text) && (r.decimal == undecided || strings.Contains(text, ",")) {
			r.Errorf(`column %.40q: %q may have decimals or thousands, and nothing above it says which; `+
				`set input.decimal to "." or ","`, r.Header[i], text)
			return "", false
		}
		if mark := markOf(text); mark != undecided {
			r.decimal = mark
		}
	}
	switch {
	case r.decimal != comma && withPoint.MatchString(text):
		return strings.ReplaceAll(text, ",", ""), true
	case r.decimal == comma && withComma.MatchString(text):
		return strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1), true
	case markOf(text) != undecided:
		r.Unexpected(i, "the same decimal mark as in the rest of the file")
	default:
		r.Unexpected(i, "a number")
	}
	return "", false
}

// IsSuppressed reports whether a cell that Number found missing was withheld. If the cell gives its
// bound, as "<5" does, most is above 0.
func (r *Reader) IsSuppressed(i int) (most float64, ok bool) {
	if cell := r.Cell(i); len(cell) > 1 || len(cell) == 1 && r.Suppressed != "" {
		return r.suppressed(fold(toUTF8(cell)))
	}
	return 0, false
}

// suppressed is IsSuppressed for the folded text of a cell.
func (r *Reader) suppressed(text string) (most float64, ok bool) {
	if limit, below := strings.CutPrefix(text, "<"); below {
		n, ok := smallInteger([]byte(strings.TrimSpace(limit)))
		return float64(n - 1), ok && n > 1
	}
	return 0, text == "suppressed" || text == "confidential" || text != "" && text == fold(r.Suppressed)
}
