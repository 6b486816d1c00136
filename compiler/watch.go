package compiler

import (
	"context"
	"fmt"
)

// Watcher keeps a model up to date with a source. It is for one goroutine.
type Watcher struct {
	Source  string
	Options Options
	// Threshold, unless nil, is the greatest [Drift.Share] that is let pass.
	Threshold *float64
}

// Refresh is a new artifact, and why it was made.
type Refresh struct {
	Artifact []byte
	// Action is "built", "updated" or "rebuilt".
	Action, Reason string
}

// Poll returns what should replace an artifact, or nil if that is fresh enough. Given nil, it builds one.
func (w *Watcher) Poll(ctx context.Context, artifact []byte) (*Refresh, error) {
	if artifact == nil {
		built, err := Build(ctx, w.Source, w.Options)
		if err != nil {
			return nil, err
		}
		return &Refresh{built.Artifact, "built", "there was no model"}, nil
	}
	o := Options{Schema: w.Options.Schema, Format: w.Options.Format, Plain: w.Options.Plain, Warn: w.Options.Warn}
	drifts, err := Check(ctx, artifact, w.Source, o)
	threshold := 0.03
	if w.Threshold != nil {
		threshold = *w.Threshold
	}
	for _, d := range drifts {
		if d.Share > threshold {
			updated, err := Update(ctx, artifact, w.Source, o)
			if err != nil {
				return nil, err
			}
			return &Refresh{updated.Artifact, "updated", fmt.Sprintf("%s has drifted by %.3g%%", d.Table, 100*d.Share)}, nil
		}
	}
	return nil, err
}
