package pages

import (
	"context"
	"fmt"

	"lifespan/outputs/report/internal/figures"
	"lifespan/outputs/report/internal/results"
)

// A report is what report.html takes.
type report struct {
	Origin  origin
	Latest  latest
	Data    *data
	Chosen  string
	Figures []*figure
	Tables  []*Table
	Omitted []figures.Drawing
}

// Report draws every figure. It returns the one page that has them all, if that is wanted, and their files in
// some formats by name.
func Report(ctx context.Context, r *results.Results, wantsPage bool, formats []string) (
	page []byte, files map[string][]byte, err error,
) {
	drawn, omitted, err := draw(ctx, r, figures.Drawings, wantsPage, formats)
	if err != nil {
		return nil, nil, err
	}
	files = map[string][]byte{}
	for _, f := range drawn {
		for format, content := range f.files {
			files[fmt.Sprintf("figure_%s.%s", f.ID, format)] = content
		}
	}
	if !wantsPage {
		return nil, files, nil
	}
	page, err = render(r, "report.html", func() any {
		p := report{
			Origin: originOf(r), Latest: latestOf(r), Data: dataOf(r, 3), Chosen: chosenNames(r),
			Figures: drawn, Omitted: omitted,
		}
		explained := explainer{}
		p.Latest.Terms = explained.explain(p.Latest.measures)
		for i, f := range drawn {
			f.Number, f.Terms = i+1, explained.explain(f.terms)
		}
		for _, name := range []string{LifeTable, Ranking} {
			if t := TableOf(r, name, ""); t != nil {
				t.Terms, p.Tables = explained.explain(t.terms), append(p.Tables, t)
			}
		}
		return p
	})
	return page, files, err
}
