package reshape

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/layout"
	"lifespan/ingest/parsed"
)

// A locator says where the labels of one key are in a file. One of its first five fields is set.
type locator struct {
	cells    []int    // These columns hold the label in each row.
	across   []string // Each column has its own label, in its heading or above that.
	section  bool     // The label stands alone in a row that heads a block.
	byOrder  bool     // The label is an age, which follows from the order of the rows.
	constant string   // The whole file has this label.
	// pattern, if set, picks the label out of the text that holds it.
	pattern *regexp.Regexp
	// twins are the further columns with the heading of the first of cells, each of a block of its own.
	twins []int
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
			layout.Title: r.Title, layout.Footer: strings.Join(footer, "\n"),
			layout.Sheet: naming.Sheet, layout.File: FileName(r, naming),
		}
		if text, isProse := prose[k.From]; isProse {
			l.constant = l.extract(text)
			if l.constant == "" {
				return r.HeaderError("expected the %s in the %s, found none in %.100q; "+
					"correct the pattern in the file's description", role, k.From, text)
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
		case i > 0 && k.From != layout.Heading: // A block's label stands only over its first column.
			l.across[i] = l.across[i-1]
		}
	}
	return nil
}

// PopulationColumns are the standard names of the columns that name the population, the likeliest first.
var PopulationColumns = []string{"population", "popname", "pop", "code", "region"}

// findUsualKeys looks for the keys that the description leaves out under their usual headings.
func (b *binding) findUsualKeys(r *sheet.Reader) {
	for _, role := range []Role{Population, Subgroup, Sex, Year, Age, Cause} {
		if role == Cause && !b.canHaveCauses() {
			continue
		}
		names := []string{role.String()}
		if role == Population {
			names = PopulationColumns
		}
		for _, name := range names {
			if i := r.Column(name); b.keys[role] == nil && i >= 0 && !b.isUsed(i) {
				b.keys[role] = &locator{cells: []int{i}, twins: twinsOf(r, i)}
			}
		}
	}
}

// completeKeys looks for the other keys under their usual headings, and then in the user's flags.
func (b *binding) completeKeys(r *sheet.Reader, naming format.Naming) error {
	b.findUsualKeys(r)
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
	return b.checkConstants(r)
}

// checkConstants reads the labels that hold for the whole file, and names the file's population if that is one.
func (b *binding) checkConstants(r *sheet.Reader) error {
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

// isUsed reports whether a column holds a key or numbers.
func (b *binding) isUsed(i int) bool {
	isKey := func(l *locator) bool { return l != nil && (slices.Contains(l.cells, i) || slices.Contains(l.twins, i)) }
	isNumbers := func(n numberColumn) bool { return n.cell == i }
	return slices.ContainsFunc(b.keys[:], isKey) || slices.ContainsFunc(b.numbers, isNumbers)
}
