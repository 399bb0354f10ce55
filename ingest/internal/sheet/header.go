package sheet

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// How much is read ahead to find the header and the decimal mark.
const (
	headLines = 600
	headBytes = 24 << 10
)

// standardNames maps each spelling, in lower case and without punctuation, to a column's
// standard name. Other columns keep their spelling in that form.
var standardNames = func() map[string]string {
	names := map[string]string{}
	for name, spellings := range map[string]string{
		"population": "country countryname countrycode location nation iso3 geo geotime geotimeperiod",
		"pop":        "",
		"popname":    "",
		"code":       "",
		"subgroup":   "group subpopulation education race ethnicity",
		"sex":        "gender",
		"year":       "years period yr calendaryear time timeperiod",
		"age":        "ages agegroup agegrp ageclass agestart startage x",
		"cause":      "causes causeofdeath causegroup cod",
		"deaths":     "death deathcount deathcounts numberofdeaths ndeaths",
		"exposure":   "exposures expos exposuretorisk personyears atrisk populationatrisk midyearpopulation popsize",
		"births":     "birth livebirths",
		"mx":         "nmx rate rates deathrate mortalityrate",
		"qx":         "nqx",
		"ax":         "nax",
		"lx":         "survivors",
		"Lx":         "nlx",
		"dx":         "ndx",
		"tx":         "",
		"ex":         "lifeexpectancy",
		"weight":     "weights",
		"female":     "females women",
		"male":       "males men",
		"total":      "both bothsexes",
		"name":       "", "frmat": "", "list": "lists", "indicator": "", "value": "",
		"omega": "maximallifespan", "measure": "", "target": "", "codes": "",
	} {
		names[strings.ToLower(name)] = strings.ToLower(name)
		for spelling := range strings.FieldsSeq(spellings) {
			names[spelling] = name
		}
	}
	return names
}()

var unit = regexp.MustCompile(`\s*[(\[](years?|count|number|n|persons?|people|person.years)[)\]]$`)

// codeWithLabel matches SDMX's headings of keys, such as "geo: Geopolitical entity".
var codeWithLabel = regexp.MustCompile(`(?i)^(geo|sex|age|time_period): \pL`)

// standardName reports whether a column's name is known, and returns its standard form.
func standardName(written string) (string, bool) {
	name := strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, unit.ReplaceAllString(fold(written), ""))
	if code := codeWithLabel.FindStringSubmatch(written); code != nil {
		return standardName(code[1])
	}
	if standard, ok := standardNames[name]; ok {
		return standard, true
	}
	return name, false
}

// A candidate is a line that could be the header.
type candidate struct {
	line, score int
	separator   byte
	cells       []string
}

func (r *Reader) cellsOf(line []byte, separator byte) []string {
	r.row.split(line, separator)
	cells := make([]string, len(r.row.cells))
	for i := range cells {
		cells[i] = toUTF8(r.row.cell(i))
	}
	return cells
}

// findHeader takes the line and the separator that give the most known column names.
func (r *Reader) findHeader() error {
	var best candidate
	filled := 0
	for n := range r.head {
		line := r.joinWrapped(n)
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		filled++
		// A few words of a title, such as Country Code, are no header that rows of numbers could follow.
		settled := best.score > 1000 || best.score > 0 && best.separator != ' '
		if filled > 200 || settled && mostlyNumbers(r.cellsOf(line, best.separator)) && len(r.row.cells) >= len(best.cells) {
			break
		}
		for _, separator := range []byte(",;\t| ") {
			if separator == ' ' || bytes.IndexByte(line, separator) >= 0 {
				if c := r.consider(n, separator); c.score > best.score || c.score > 0 && c.score == best.score && n > best.line {
					best = c
				}
			}
		}
	}
	switch given := r.options.HeaderLine; {
	case filled == 0 && len(r.head) < headLines:
		return ErrEmpty
	case given > len(r.head):
		return ErrNoHeader
	case given > 0:
		best = r.widest(given - 1)
	case r.options.ByAges:
		best = r.aboveAges()
	case best.score == 0 && r.options.Guess:
		best = r.aboveNumbers()
	}
	if best.cells == nil {
		return ErrNoHeader
	}
	r.adopt(best)
	return nil
}

// across counts the cells of a line that are years and those that are ages, and returns the others' standard names.
func across(cells []string) (years, ages int, names []string) {
	for _, cell := range cells {
		if _, _, ok := ParseYears(Unmangled(cell)); ok {
			years++
		} else if age, ok := ParseAge(Unmangled(cell)); ok && age.Start >= 0 {
			ages++
		} else {
			names = append(names, StandardName(cell))
		}
	}
	return years, ages, names
}

// Across counts the headings that are years, and those that are ages.
func (r *Reader) Across() (years, ages int) {
	years, ages, _ = across(r.Header)
	return years, ages
}

// isWide reports whether a line heads a table with the years or the ages across its columns.
func isWide(cells []string) bool {
	years, ages, names := across(cells)
	return years >= 1 && slices.Contains(names, "age") || ages >= 5 && slices.Contains(names, "year")
}

// packedKeys is Eurostat's first heading, which lists the keys that the rows' first cells hold.
var packedKeys = regexp.MustCompile(`(?i)^\w+(,\w+)+\\time`)

// joinWrapped makes one line of a heading that has a line break inside its quotes. Blank lines
// take the others' places, so that the numbering holds.
func (r *Reader) joinWrapped(n int) []byte {
	opens := func(line []byte) bool { return bytes.Count(line, []byte{'"'})%2 == 1 }
	if opens(r.head[n]) {
		if more := slices.IndexFunc(r.head[n+1:min(n+5, len(r.head))], opens); more >= 0 {
			r.head[n] = bytes.Join(r.head[n:n+more+2], []byte{' '})
			clear(r.head[n+1 : n+more+2])
			return r.joinWrapped(n)
		}
	}
	return r.head[n]
}

func isNumber(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789.,+-") == "" }

func mostlyNumbers(cells []string) bool {
	numbers := 0
	for _, cell := range cells {
		if isNumber(cell) {
			numbers++
		}
	}
	return numbers >= 2
}

func (r *Reader) consider(n int, separator byte) candidate {
	c := candidate{line: n, separator: separator, cells: r.cellsOf(bytes.TrimLeft(r.head[n], "#"), separator)}
	known := 0
	for _, cell := range c.cells {
		_, ok := standardName(cell)
		if ok || slices.ContainsFunc(r.options.Headings, func(heading string) bool { return strings.EqualFold(heading, cell) }) {
			known++
		}
	}
	if len(c.cells) > 1 && packedKeys.MatchString(c.cells[0]) {
		c.score = 2000
		return c
	}
	isProse := separator == ' ' && bytes.ContainsAny(r.head[n], ",;:|\t")
	if known > 0 && !isProse && isWide(c.cells) && len(r.firstRow(n, separator)) >= len(c.cells) {
		c.score = 1000 + known
		return c
	}
	// Cut at its spaces, a title too has some known words.
	if known < 2 || separator == ' ' && 2*known <= len(c.cells) {
		return c
	}
	// A line right above rows of its own width beats any title, however wordy. But one with a
	// number in it may itself be a row, whose values, such as female and ex, name columns too.
	c.score = known
	row := r.firstRow(n, separator)
	if len(row) == len(c.cells)+1 && row[len(c.cells)] == "" {
		row = row[:len(c.cells)] // a separator ends each row
	} else if len(row) == len(c.cells)+1 && r.hasRowNames(c) {
		row = row[1:]
	}
	if len(row) == len(c.cells) && mostlyNumbers(row) && !slices.ContainsFunc(c.cells, isNumber) {
		c.score += 1000 // more than any count of known names
	}
	return c
}

// hasRowNames reports whether the rows below a header are as R's write.table saves them: each starts with
// a name of its own, which has no heading. Decimal commas also give each row a cell more, so between
// commas the names must be in quotes or count from 1. A first name of 0 is more likely an age.
func (r *Reader) hasRowNames(c candidate) bool {
	names := map[string]bool{}
	for _, line := range r.head[c.line+1 : min(c.line+20, len(r.head))] {
		row := r.cellsOf(line, c.separator)
		if r.row.blank() {
			continue
		}
		doubtful := len(names) == 0 && line[0] != '"' && (row[0] == "0" || c.separator == ',' && row[0] != "1")
		if len(row) != len(c.cells)+1 || len(names) == 0 && row[len(row)-1] == "" || names[row[0]] || doubtful {
			return false
		}
		names[row[0]] = true
	}
	return len(names) > 0
}

// firstRow returns the cells of the first row below line n that is not blank.
func (r *Reader) firstRow(n int, separator byte) []string {
	for _, line := range r.head[n+1:] {
		cells := r.cellsOf(line, separator)
		if !r.row.blank() {
			return cells
		}
	}
	return nil
}

func (r *Reader) adopt(c candidate) {
	r.Header = c.cells
	r.separator = c.separator
	r.HeaderLine = c.line + 1
	r.read = c.line + 1
	for i, written := range r.Header {
		name, _ := standardName(written)
		r.Names = append(r.Names, name)
		if written != "" {
			r.width = i + 1
		}
	}
	// A column that has the standard name itself outranks its synonyms, as age does age_group.
	for i, name := range r.Names {
		own := func(written string) bool { return strings.EqualFold(written, name) }
		if name != "population" && !own(r.Header[i]) && slices.ContainsFunc(r.Header, own) && !strings.EqualFold(name, "lx") {
			r.Names[i] = fold(r.Header[i])
		}
	}
	r.tellLxApart()
	r.width = max(r.width, 1)
	r.yearColumn = r.Column("year")
	r.rowNames = r.hasRowNames(c)

	var title []string
	for n, line := range r.head[:c.line] {
		r.row.split(line, c.separator)
		if !r.row.blank() {
			r.AboveLine = n + 1
			title = append(title, asProse(line))
		}
	}
	r.Title = strings.Join(title, "\n")
}

// tellLxApart names the second lx of each block of columns Lx. Only their case tells survivors from
// person-years, and where it is lost, survivors come first. A block ends where another name repeats.
func (r *Reader) tellLxApart() {
	start, first := 0, -1
	for i, name := range r.Names {
		switch {
		case name != "lx":
			if name != "" && slices.Contains(r.Names[start:i], name) {
				start, first = i, -1
			}
		case first < 0:
			first = i
		case strings.HasPrefix(r.Header[first], "L") && strings.HasPrefix(r.Header[i], "l"):
			r.Names[first], first = "Lx", -1
		default:
			r.Names[i], first = "Lx", -1
		}
	}
}

// StandardName returns the name under which Names lists a column.
func StandardName(written string) string {
	name, _ := standardName(written)
	return name
}
