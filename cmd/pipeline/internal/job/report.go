package job

import (
	"context"

	"lifespan/outputs"
)

func (r *run) writeReport(ctx context.Context, manifest *outputs.Manifest) error { return nil }
