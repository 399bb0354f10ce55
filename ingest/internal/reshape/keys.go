package reshape

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A locator says where the labels of one key are in a file. One of its first five fields is set.
type locator struct {
	cells    []int    // in each row
	across   []string // by column
	section  bool
	byOrder  bool
	constant string
	pattern  *regexp.Regexp
	twins    []int // further columns with the heading of the first cell
}

func newLocator(k layout.Key) *locator {
	l := &locator{constant: k.Value, section: k.From == layout.Section, byOrder: k.From == layout.Row}
	if k.Pattern != "" {
		l.pattern = regexp.MustCompile("(?m)" + k.Pattern)
	}
	return l
}

// extract returns the label in a text, or "" if the pattern finds none.
func (l *locator) extract(text string) string {
	if l.pattern == nil {
		return text
	}
	match := l.pattern.FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return strings.TrimSpace(match[min(1, len(match)-1)])
}

// Number returns the heading that stands for the column with an index.
func Number(index int) []string { return []string{"#" + strconv.Itoa(index+1)} }

// HeadingOf returns the heading that names only the column with an index: its own if that will do, and else its number.
func HeadingOf(r *sheet.Reader, index int) []string {
	heading := r.Header[index]
	if found := matching(heading, r.Header); heading == "" || len(found) != 1 || strings.ContainsAny(heading, "*#") {
		return Number(index)
	}
	return []string{heading}
}

func headings(r *sheet.Reader) string { return strings.Join(r.Header, ", ") }

// matching returns the indexes of the texts that match a pattern. Letter case counts only if that leaves any.
func matching(pattern string, texts []string) (found []int) {
	for _, fold := range []func(string) string{strings.TrimSpace, strings.ToLower} {
		for i, text := range texts {
			if layout.Match(fold(pattern), fold(text)) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// ColumnsOf returns the columns that a heading names, or else the one whose number it is. With a # before
// it, the number comes first.
func ColumnsOf(r *sheet.Reader, heading string) ([]int, error) {
	found := matching(heading, r.Header)
	digits, marked := strings.CutPrefix(heading, "#")
	switch n, err := strconv.Atoi(digits); {
	case found != nil || err != nil:
	case n >= 1 && n <= len(r.Header):
		found = []int{n - 1}
	case marked:
		found = matching(digits, r.Header)
	}
	if found == nil {
		return nil, r.HeaderError("expected a column %.60q, found %.200s; correct the file's description, or give its header line", heading, headings(r))
	}
	return found, nil
}

// locateKeys finds the keys that the description places.
func (b *binding) locateKeys(r *sheet.Reader, naming format.Naming) error {
	var footer []string
	r.Conventions = b.Conventions
	for role := range numRoles {
		k := b.key(role)
		if !k.IsSet() {
			continue
		}
		l := newLocator(k)
		b.keys[role] = l
		b.Conventions.Sections = b.Conventions.Sections || l.section
		if k.From == layout.Footer && footer == nil {
			footer = r.Footer()
		}
		prose := map[layout.Place]string{
			layout.Title: r.Title, layout.Footer: strings.Join(footer, "\n"), layout.Sheet: naming.Sheet, layout.File: FileName(r, naming),
		}
		if text, isProse := prose[k.From]; isProse {
			l.constant = l.extract(text)
			if l.constant == "" {
				return r.HeaderError("expected the %s in the %s, found none in %.100q; correct the pattern in the file's description", role, k.From, text)
			}
		}
		if err := l.findInTable(r, k); err != nil {
			return err
		}
		b.hasAcross = b.hasAcross || l.across != nil
	}
	return nil
}

// FileName returns the name of the file, or of the workbook that it is a sheet of.
func FileName(r *sheet.Reader, naming format.Naming) string {
	name := filepath.ToSlash(r.File)
	if naming.Sheet != "" {
		name = strings.TrimSuffix(name, "/"+naming.Sheet)
	}
	return path.Base(name)
}

// findInTable finds a key that is in columns, or across them.
func (l *locator) findInTable(r *sheet.Reader, k layout.Key) error {
	for n, heading := range k.Columns {
		found, err := ColumnsOf(r, heading)
		if err != nil {
			return err
		}
		l.cells = append(l.cells, found[0])
		if n == 0 {
			l.twins = found[1:]
		}
	}
	if k.From != layout.Heading && k.Line == 0 {
		return nil
	}
	cells := r.Above(cmp.Or(k.Line, r.HeaderLine))
	if cells == nil {
		return r.HeaderError("expected line %d to be above the header; correct the file's description", k.Line)
	}
	l.across = make([]string, len(r.Header))
	for i := range l.across {
		switch {
		case i < len(cells) && cells[i] != "":
			l.across[i] = l.extract(sheet.Unmangled(cells[i]))
		case i > 0 && k.From != layout.Heading: // a block's label stands only over its first column
			l.across[i] = l.across[i-1]
		}
	}
	return nil
}

// completeKeys looks for the other keys under their usual headings, and then in the user's flags.
func (b *binding) completeKeys(r *sheet.Reader, naming format.Naming) error {
	for role, names := range map[Role][]string{
		Population: {"population", "popname", "pop", "code", "region"}, Subgroup: {"subgroup"}, Sex: {"sex"}, Year: {"year"}, Age: {"age"}, Cause: {"cause"},
	} {
		for _, name := range names {
			if i := r.Column(name); b.keys[role] == nil && i >= 0 && !b.isUsed(i) && (role != Cause || b.canHaveCauses()) {
				b.keys[role] = &locator{cells: []int{i}, twins: twinsOf(r, i)}
			}
		}
	}
	if b.keys[Age] == nil {
		return r.HeaderError("expected a column age, found %.200s; name it in the file's description", headings(r))
	}
	if b.Info.Kind == format.Births && b.keys[Sex] == nil {
		b.keys[Sex] = &locator{constant: parsed.Female}
	}
	var given format.Info
	if err := naming.Complete(r, &given, b.keys[Population] != nil, b.keys[Sex] != nil); err != nil {
		return err
	}
	b.keys[Population] = cmp.Or(b.keys[Population], &locator{constant: given.Population})
	b.keys[Sex] = cmp.Or(b.keys[Sex], &locator{constant: given.Sex})
	if b.keys[Year] == nil {
		label, err := naming.Years(r)
		if err != nil {
			return err
		}
		b.keys[Year] = &locator{constant: label}
	}
	for role, l := range b.keys {
		if l != nil && l.constant != "" {
			m := b.meaningOf(Role(role), l.constant)
			if m.wanted != "" {
				return r.HeaderError("expected %s, found %.60q; correct the file's description", m.wanted, l.constant)
			}
			if Role(role) == Population {
				b.Info.Population = m.text
			}
		}
	}
	return nil
}

// twinsOf returns the later columns that have a column's heading.
func twinsOf(r *sheet.Reader, i int) (twins []int) {
	for j := i + 1; j < len(r.Header); j++ {
		if strings.EqualFold(r.Header[j], r.Header[i]) {
			twins = append(twins, j)
		}
	}
	return twins
}

func (b *binding) canHaveCauses() bool {
	return slices.Contains(b.columns, parsed.Deaths) || slices.Contains(b.columns, parsed.Mx)
}

// isUsed reports whether a column holds a key or numbers.
func (b *binding) isUsed(i int) bool {
	return slices.ContainsFunc(b.keys[:], func(l *locator) bool { return l != nil && (slices.Contains(l.cells, i) || slices.Contains(l.twins, i)) }) ||
		slices.ContainsFunc(b.numbers, func(n numberColumn) bool { return n.cell == i })
}
