package sheet

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
)

type decimalMark int

const (
	undecided decimalMark = iota // "1.234" and "1,234" can be read in two ways
	likelyPoint
	point
	comma
)

var (
	// Three digits after the only mark may be decimals or thousands.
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
	switch isPoint, isComma := withPoint.MatchString(text), withComma.MatchString(text); {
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
			if cell := r.row.cell(i); bytes.ContainsAny(cell, ".,") && (i >= len(r.Names) || !isLabel[r.Names[i]]) {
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

var powersOfTen = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number returns a cell's value, which must not be negative. A cell marked as missing is NaN.
func (r *Reader) Number(i int) float64 {
	// Up to 15 digits and their power of ten are exact in a float64, so one division rounds rightly.
	if cell := r.Cell(i); len(cell) > 0 && len(cell) < len(powersOfTen) {
		var digits int64
		for j, c := range cell {
			if c -= '0'; c <= 9 {
				digits = digits*10 + int64(c)
				continue
			}
			if cell[j] != '.' || len(cell) == 1 || r.decimal != point {
				return r.unusualNumber(i)
			}
			for _, c := range cell[j+1:] {
				if c -= '0'; c > 9 {
					return r.unusualNumber(i)
				}
				digits = digits*10 + int64(c)
			}
			return float64(digits) / powersOfTen[(len(cell)-j-1)&15]
		}
		return float64(digits)
	}
	return r.unusualNumber(i)
}

func (r *Reader) unusualNumber(i int) float64 {
	cell := r.Cell(i)
	if len(cell) == 0 || string(cell) == "." {
		return math.NaN()
	}
	text := string(cell)
	if r.decimal != point || len(bytes.Trim(cell, "0123456789.eE+-")) > 0 {
		text = fold(toUTF8(cell))
		switch text {
		case "", "..", "...", "-", ":", "na", "n/a", "#n/a", "nan", "null":
			return math.NaN()
		}
		var ok bool
		if text, ok = r.standardNumber(i, text); !ok {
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
	if r.decimal < point {
		if eitherWay.MatchString(text) && (r.decimal == undecided || strings.Contains(text, ",")) {
			r.Errorf(`column %.40q: %q may have decimals or thousands, and nothing above it says which; set input.decimal to "." or ","`, r.Header[i], text)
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
