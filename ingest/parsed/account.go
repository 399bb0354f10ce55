package parsed

// An Account says what became of the rows and columns of one file.
type Account struct {
	// Rows is the number of rows of data below the header.
	Rows int
	// LeftOut counts what is in no table, by reason, in the order in which it was met.
	LeftOut []Omission
	// Unread holds the headings of the columns that nothing was taken from.
	Unread []string
}

// An Omission counts some things that were left out for one reason.
type Omission struct {
	// What names the things and the reason, as in "rows of populations that are not selected".
	What  string
	Count int
}

// LeaveOut adds to the count of some things that are left out.
func (a *Account) LeaveOut(what string, count int) {
	for i := range a.LeftOut {
		if a.LeftOut[i].What == what {
			a.LeftOut[i].Count += count
			return
		}
	}
	if count > 0 {
		a.LeftOut = append(a.LeftOut, Omission{what, count})
	}
}
