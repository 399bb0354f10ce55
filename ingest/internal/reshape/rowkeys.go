package reshape

import "strconv"

// This file reads the labels of a row.

// readSection gives a row's one cell to each key of sections that can read it, and reports whether any did.
func (g *reading) readSection(text string) (taken bool) {
	for role, l := range g.keys {
		if l != nil && l.section {
			if m := g.meaningIn(Role(role), []byte(l.extract(text))); m.wanted == "" {
				for i := range g.cursors {
					g.cursors[i].row[role], g.cursors[i].usable = m, false
				}
				taken = true
			}
		}
	}
	return taken
}

// readKeys reads a block's labels in the current row, and reports whether its numbers are wanted.
func (g *reading) readKeys(c *cursor) bool {
	// While the cells that pick the table stay the same, only the keys within it need reading.
	roles, sound := g.withinTable, true
	if !c.table.Repeats(g.r) || !c.usable {
		roles = g.changing
		c.table.Remember(g.r)
	}
	c.usable = false
	for _, role := range roles {
		if c.cells[role] != nil {
			c.row[role] = g.labelIn(c, role, g.keys[role])
		}
		m := c.row[role]
		if m != nil && m.leftOut != "" {
			g.r.LeaveOut(m.leftOut)
			return false
		}
		sound = sound && m != nil && m.wanted == ""
	}
	c.usable = sound
	if !sound {
		g.reportKeys(c)
	} else if g.keys[Age].byOrder {
		g.countAge(c)
	}
	return g.r.Sound()
}

// reportKeys logs an error for each label of the current row that is missing or faulty.
func (g *reading) reportKeys(c *cursor) {
	for role, l := range g.keys {
		switch m := c.row[role]; {
		case l != nil && l.section && m == nil:
			g.r.Errorf("expected a row with the %s alone above this one, found none; correct the file's description",
				Role(role))
		case m != nil && m.wanted != "" && c.cells[role] != nil:
			g.r.Unexpected(c.cells[role][0], m.wanted)
		}
	}
}

// A progress is how far one table has been read. linesWithoutData counts those of the whole file above the table's
// last row, so that it grows if one comes between two rows.
type progress struct{ rows, linesWithoutData int }

// countAge gives the current row the age that is next in its table.
func (g *reading) countAge(c *cursor) {
	table := c.row
	for role, l := range g.keys {
		if l != nil && (l.byOrder || l.across != nil) {
			table[role] = nil
		}
	}
	before := g.progress[table]
	rows, linesWithoutData := before.rows, g.r.Line-g.r.Account.Rows
	g.progress[table] = progress{rows + 1, linesWithoutData}
	label := strconv.Itoa(g.Age.First + rows)
	switch order := g.Age.Order; {
	case rows > 0 && linesWithoutData != before.linesWithoutData:
		g.r.Abandonf("the table has a line without numbers above this one, " +
			"so the order of its rows does not give their ages; remove or fill that line")
		return
	case order != nil && rows >= len(order):
		g.r.Abandonf("expected the %d rows that the order of ages lists, found more; correct the file's description",
			len(order))
		return
	case order != nil:
		label = order[rows]
	}
	c.row[Age] = g.meaningIn(Age, []byte(label))
	if wanted := c.row[Age].wanted; wanted != "" {
		g.r.Abandonf("expected this row to be of %s, found %.60q by its order; correct the file's description",
			wanted, label)
	}
}

// labelIn returns the meaning of a block's label of one key. That is nearly always the label of the row
// before, or the one that followed it last time.
func (g *reading) labelIn(c *cursor, role Role, l *locator) *meaning {
	cells := c.cells[role]
	label := g.r.Cell(cells[0])
	if len(cells) > 1 {
		g.joined = append(g.joined[:0], label...)
		for _, i := range cells[1:] {
			g.joined = append(append(g.joined, ", "...), g.r.Cell(i)...)
		}
		label = g.joined
	}
	if l.pattern != nil {
		label = []byte(l.extract(string(label)))
	}
	before := c.row[role]
	switch {
	case before == nil:
		return g.meaningIn(role, label)
	case before.written == string(label):
		return before
	case before.next == nil || before.next.written != string(label):
		before.next = g.meaningIn(role, label)
	}
	return before.next
}

// meaningIn returns the meaning of a label in the file's rows, which it reads only once.
func (g *reading) meaningIn(role Role, label []byte) *meaning {
	m := g.known[role][string(label)]
	if m == nil {
		text := g.r.Label(label)
		if role == Population || role == Subgroup || role == Cause {
			text = g.builder.Spelling(int(role), text)
		}
		m = g.meaningOf(role, text)
		m.written = string(label)
		g.known[role][m.written] = m
		g.checkShared(role, m)
	}
	return m
}
