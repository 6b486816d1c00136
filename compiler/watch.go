package compiler

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/pgsource"
	"github.com/glue-cardest/glue/compiler/internal/read/source"
)

const (
	// lookShare is the part of the threshold that a table's writes must pass for its rows to be read and compared.
	lookShare = 0.25
	// A model has decayed when over decayedShare of its tables' regions, and at least
	// decayedRegions, are empty or were added by updates, which cannot undo a split.
	decayedShare, decayedRegions = 1.0 / 3, 32
)

// Watcher keeps a model up to date with a source. It holds no connection
// between polls, and is for one goroutine. Its fields must not change after the first.
type Watcher struct {
	Source string
	// Options are those of a build where there is no model. Otherwise only those
	// apply that say how to read the source, and Exclude and Plain.
	Options Options
	// Threshold is as in [Drift.IsPast].
	Threshold *float64

	model []byte // that marks belong to
	marks []mark // by table
}

// mark is what cheaply tells whether a table has been written to since it was last looked at.
type mark struct {
	pgsource.Activity        // for a folder, the epoch is its files' sizes and times
	stamp             uint64 // of its identity
	same              bool   // it had the model's rows
}

// Refresh is a new artifact, and why it was made.
type Refresh struct {
	Artifact []byte
	// Action is "built", "updated" or "rebuilt".
	Action, Reason string
}

// These end a poll's passes early.
var errFresh, errDecayed = errors.New("nothing calls for an update"), errors.New("the regions have decayed")

// Poll returns what should replace an artifact, or nil if that is fresh enough. Given nil, it builds
// one. It reads no rows from a source that has had few writes since the last poll of the same artifact.
func (w *Watcher) Poll(ctx context.Context, artifact []byte) (*Refresh, error) {
	if artifact == nil {
		built, err := Build(ctx, w.Source, w.Options)
		if err != nil {
			return nil, err
		}
		return &Refresh{built.Artifact, "built", "there was no model"}, nil
	}
	o := Options{Schema: w.Options.Schema, Format: w.Options.Format, Exclude: w.Options.Exclude, Plain: w.Options.Plain, Warn: w.Options.Warn}
	p := &poll{Watcher: w, compilation: &compilation{options: o, location: w.Source, polling: true}, action: "updated"}
	if bytes.Equal(artifact, w.model) {
		p.before = w.marks
	}
	result, err := resume(ctx, artifact, p.compilation, updating(func(_ *compilation, ctx context.Context) error { return p.look(ctx) }))
	switch {
	case errors.Is(err, errFresh):
		w.model, w.marks = artifact, p.now
		return nil, nil
	case errors.Is(err, errDecayed):
		p.action, p.now = "rebuilt", nil
		result, err = rebuild(ctx, artifact, w.Source, o)
	case errors.Is(err, errNoRoom):
		p.now = nil
		result, err = update(ctx, artifact, w.Source, o, true)
	}
	if err != nil {
		return nil, err
	}
	for table := range p.now {
		p.now[table].same = true
	}
	w.model, w.marks = result.Artifact, p.now
	return &Refresh{result.Artifact, p.action, p.reason}, nil
}

// poll is one look at the source.
type poll struct {
	*Watcher
	*compilation
	before, now    []mark // before is nil if the model is new to the Watcher
	action, reason string
}

// look settles the scope of an update, or says why there is to be none.
func (p *poll) look(ctx context.Context) error {
	if err := p.reopen(ctx); err != nil {
		return err
	}
	p.reason = p.decay()
	if p.reason != "" {
		return errDecayed
	}
	p.reason = p.restructuring()
	if p.reason != "" || len(p.before) != len(p.schema.Tables) {
		p.before = nil
	}
	quiet, err := p.isQuiet(ctx)
	if err != nil {
		return err
	}
	if p.reason == "" && quiet {
		return errFresh
	}
	if p.reason == "" {
		p.reason, err = p.drifting(ctx)
	} else {
		err = p.findEdited(ctx)
	}
	if err != nil {
		return err
	}
	for table := range p.now {
		p.now[table] = p.mark(table, p.now[table].Activity)
	}
	if p.reason == "" {
		return errFresh
	}
	return p.settleScope(ctx, false)
}

// decay says how the regions have decayed, or returns "".
func (c *compilation) decay() string {
	worn, all := 0, 0
	for table, r := range c.old.Relations {
		if r != nil {
			worn, all = worn+min(len(r.Sizes), c.recipe.Added[table]+emptyRegions(r.Sizes)), all+len(r.Sizes)
		}
	}
	if worn < decayedRegions || float64(worn) <= decayedShare*float64(all) {
		return ""
	}
	return fmt.Sprintf("%d of its %d regions are empty or were added by updates", worn, all)
}

// restructuring says how the source's schema or identity differs from the model's, or returns "".
func (c *compilation) restructuring() string {
	var reasons []string
	for _, r := range c.old.dropped {
		reasons = append(reasons, nameOf(r)+" is dropped")
	}
	for table := range c.schema.Tables {
		if kind, detail := c.schemaChange(table); kind != "" {
			reasons = append(reasons, strings.TrimSuffix(fmt.Sprintf("%s is %s (%s)", c.schema.Tables[table].QualifiedName(), kind, detail), " ()"))
		}
	}
	if c.server != nil && !c.isHome() {
		reasons = append(reasons, "it was not read from this database")
	}
	return summary(reasons)
}

// summary gives the first few of some reasons.
func summary(reasons []string) string {
	const few = 3
	if len(reasons) > few {
		reasons = append(reasons[:few:few], fmt.Sprintf("and %d more", len(reasons)-few))
	}
	return strings.Join(reasons, ", ")
}

func (p *poll) mark(table int, a pgsource.Activity) mark {
	m := mark{Activity: a, same: p.old.same[table]}
	if p.server != nil {
		m.stamp = p.identity(table).Stamp
	}
	return m
}

// isQuiet reports whether no table can have changed by much since it was last looked at, and sets p.now.
func (p *poll) isQuiet(ctx context.Context) (bool, error) {
	all := true
	p.now = make([]mark, len(p.schema.Tables))
	for table := range p.now {
		var was mark
		if p.before != nil {
			was = p.before[table]
		}
		a := pgsource.Activity{}
		if folder, ok := p.source.(*source.Folder); ok {
			a.Epoch = folder.Stamp(&p.schema.Tables[table])
			p.old.same[table] = was.same && a.Epoch != "" && a.Epoch == was.Epoch
		} else {
			a = p.server.Activity(&p.schema.Tables[table])
		}
		rows := rowsOf(p.old.Relations[table])
		few := int64(min(lookShare**cmp.Or(p.Threshold, new(DefaultThreshold))*float64(rows), 1<<60))
		quiet := a.Epoch != "" && a.Epoch == was.Epoch && a.Writes >= was.Writes && a.Writes-was.Writes <= few
		if quiet {
			p.now[table] = was // so that small steps add up
			continue
		}
		if p.server != nil {
			if err := p.stamp(ctx, table); err != nil {
				return false, err
			}
			v := p.old.versions[table]
			quiet = v != nil && (p.old.same[table] || p.identity(table).Stamp == was.stamp || few > 0 && max(v.Fresh, rows-(v.Rows-v.Fresh)) <= few)
		}
		p.now[table], all = p.mark(table, a), all && quiet
	}
	return all, nil
}

// drifting says which tables have drifted past the threshold, or returns "".
func (p *poll) drifting(ctx context.Context) (string, error) {
	if err := p.readCompared(ctx); err != nil {
		return "", err
	}
	if err := p.restore(ctx); err != nil {
		return "", err
	}
	drifts, err := p.drifts(ctx)
	slices.SortStableFunc(drifts, func(a, b Drift) int { return cmp.Compare(b.Changed, a.Changed) })
	var reasons []string
	for _, d := range drifts {
		if d.IsPast(p.Threshold) {
			reasons = append(reasons, fmt.Sprintf("%s has drifted by %.1f%% (%.1f%% changed)", d.Table, 100*d.Share, 100*d.Changed))
		}
	}
	return summary(reasons), err
}
