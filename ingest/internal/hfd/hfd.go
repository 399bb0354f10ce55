// Package hfd reads births and exposures by age from the Human Fertility Database.
package hfd

import (
	"path/filepath"
	"regexp"

	"lifespan/ingest/internal/format"
	"lifespan/ingest/internal/sheet"
	"lifespan/ingest/parsed"
)

var (
	title    = regexp.MustCompile(`(?im)^(.*?)[,; ]*\b(live births|female population exposure)`)
	fileName = regexp.MustCompile(`^([A-Z][A-Z0-9_]*)?\.?(births|expos)RR\.`)
	// otherNames matches the database's other tables, such as asfrRR, birthsTR, tfrRRbo and pft.
	otherNames = regexp.MustCompile(`^[A-Z_]*([a-z]+(RR|TR|VH|VV)[a-z]*|[pc]ft|mi|patfr|pmab)\.txt$`)
)

// Recognize describes a file if it is one of the HFD's.
func Recognize(r *sheet.Reader, naming format.Naming) (format.Info, bool, error) {
	base := filepath.Base(r.File)
	heading := title.FindStringSubmatch(r.Title)
	name := fileName.FindStringSubmatch(base)
	namedAsUsed := heading != nil || name != nil
	if !namedAsUsed && !otherNames.MatchString(base) || r.HasAny("female", "births", "deaths") {
		return format.Info{}, false, nil
	}
	info := format.Info{
		Source: parsed.HFD, Description: "HFD births", Kind: format.Births, Sex: parsed.Female,
		Revised: format.Revised(r.Title),
	}
	group := format.Group{Columns: []parsed.Column{parsed.Births}, Cells: []int{r.Column("total")}}
	if r.Has("exposure") {
		info.Description = "HFD exposures"
		info.Kind = format.Mothers
		group = format.Named(r, parsed.Exposure)
	}
	byCohortOrBirthOrder := r.HasAny("cohort", "b1")
	if !namedAsUsed || !r.Has("year", "age") || byCohortOrBirthOrder || group.Cells[0] < 0 {
		const reason = "of the HFD's files only birthsRR and exposRR are used"
		return format.Info{Description: "HFD table", Ignore: reason}, true, nil
	}
	info.MarkDemo(r.Title)
	if !r.Has("code") {
		var code, country string
		if name != nil {
			code = name[1]
		}
		if heading != nil {
			country = heading[1]
		}
		naming.Identify(&info, code, country)
	}
	if err := naming.Complete(r, &info, r.Has("code"), true); err != nil {
		return info, true, err
	}
	info.Layout = format.Layout{Ages: 1, Years: 1}
	long := format.NewLong(r, info, r.Column("code"))
	long.Groups = []format.Group{group}
	info.Read = long.Read
	return info, true, nil
}
