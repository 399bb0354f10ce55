package job

import (
	"context"
	"time"

	"lifespan/ingest"
	"lifespan/outputs"
)

// describe fills in what the manifest says about the input.
func (r *run) describe(ctx context.Context, catalog *ingest.Catalog, m *outputs.Manifest) (err error) {
	var inputs []ingest.Input
	r.Meter.Time("read", func() { inputs, err = catalog.Archives(ctx) })
	if err != nil {
		return err
	}
	type namedFile struct{ path, description string }
	named := []namedFile{{r.Measures.OmegaFile, "omega by year"}, {r.CauseGroups, "cause groups"}}
	if r.Targets != nil {
		named = append(named, namedFile{r.Forecast.Targets, "forecast targets"})
	}
	for _, merge := range r.Merge {
		named = append(named, namedFile{merge.Table, "merges"})
	}
	for _, file := range named {
		if file.path != "" {
			in, err := ingest.Describe(ctx, file.path, file.description)
			if err != nil {
				return err
			}
			inputs = append(inputs, in)
		}
	}
	for _, in := range append(inputs, r.Files(ingest.Read)...) {
		m.Inputs = append(m.Inputs, outputs.File{
			Path: in.Path, Size: in.Size, SHA256: in.SHA256, Description: in.Description, Revised: in.Revised,
		})
	}
	m.ProgramVersion = Version()
	m.Created = time.Now().UTC()
	m.Settings = r.InEffect
	m.IgnoredFiles = len(r.Files(ingest.Ignored))
	return nil
}
