// Package drift tells how far a table has moved from a model, by a planner's survey of
// it, and what the model is still good for.
//
// Identity says which evidence counts, and never by itself whether to trust a model:
// one from files or from another database is judged by its content alone.
package drift

import (
	"fmt"
	"math"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

// The limits of trust, as shares of a table's rows. The property test in
// internal/testing/drift shows what each buys.
const (
	// mostReplaced of them may be deleted or rewritten, and mostNovel be new ones with new values.
	mostReplaced, mostNovel = 0.2, 0.35
	// mostLost may leave particular values of a column. Their joins and their other
	// columns are as particular, and the model cannot tell how.
	mostLost = 0.05
	// A key with hotShare of the rows, and hotFactor times the model's, outweighs the rest in a join with itself.
	hotShare, hotFactor = 0.005, 3
)

const (
	// countError is how far ANALYZE's count of a large table may be off.
	countError = 0.01
	// fewRows is a number of rows that chance can bring to one key.
	fewRows = 20
	// strangeness is how many rewritten rows a strange one stands for. Most land on values that the model allows.
	strangeness = 3
	// fewExamples is a share of the examples that proves no amount of change.
	fewExamples = 0.02
)

// assessment is the work of making a State.
type assessment struct {
	*State
	survey    *protocol.Survey
	table     runtime.Table
	frozen    *catalog.Table
	columns   []*surveyed // by column of the survey; nil for one that cannot be compared
	query     *runtime.Query
	estimator *runtime.Estimator
	err       error

	sameDatabase, sameTable bool
	since                   uint64
}

// surveyed is a column of both the model and the survey.
type surveyed struct {
	*catalog.Column
	handle runtime.Column
	state  *Column
}

func (a *assessment) run() {
	a.identify()
	a.matchColumns()
	counted, tried := takeCensus(a.survey), a.tryExamples()
	if !a.sameTable {
		counted.newer = 0
	}
	lost, differs := a.compareColumns()
	differs = differs || tried.novel+tried.strange > 0
	if a.sameTable && counted.margin == 0 && counted.newer == 0 {
		differs = false // every row is one that the model has read
	}
	a.rows = a.countRows(counted, differs || counted.newer > 0)
	if a.rows == a.built && !differs && counted.newer == 0 {
		a.forgetViews()
		return
	}
	added := a.added(a.rows)
	a.rewritten = min(1, max(0, counted.newer-counted.slack-added, strangeness*(tried.strange-added-fewExamples)))
	a.strange, a.changed = tried.strange, true
	if a.sameTable && counted.newer == 0 {
		a.rewritten = 0
	}
	a.judge(lost, tried)
}

func (a *assessment) identify() {
	s, origin, identity := a.survey, a.frozen.Catalog.File.Model.Origin, a.frozen.Frozen.Identity
	if origin == nil || identity == nil {
		return
	}
	a.since, a.sameDatabase = identity.NextXid, origin.System != 0 && origin.System == s.System && origin.Database == s.Database
	// A copy that has had fewer transactions has another history, and after 2^31 their numbers come round.
	a.sameTable = a.sameDatabase && identity.Oid == s.OID && s.Next-a.since < 1<<31
	space := a.frozen.Frozen.Space
	if a.sameDatabase && identity.Oid != s.OID && (s.Name != a.frozen.Name || space != "" && s.Namespace != space) {
		a.Cause = "it only has a name like that of a table in the model"
	}
}

func (a *assessment) matchColumns() {
	a.columns = make([]*surveyed, len(a.survey.Columns))
	for i, now := range a.survey.Columns {
		at := slices.IndexFunc(a.frozen.Frozen.Columns, func(c *fbs.ColumnT) bool { return c.Name == now.Name })
		if at < 0 || now.Number == 0 {
			continue
		}
		c := &surveyed{Column: &a.frozen.Columns[at]}
		c.handle, a.err = a.table.Column(now.Name)
		c.state = a.State.columns[c.handle]
		if a.err != nil || c.Histogram == nil {
			continue
		}
		if a.sameTable && at < len(a.frozen.Frozen.Identity.Numbers) && int(a.frozen.Frozen.Identity.Numbers[at]) != now.Number {
			c.state.Cause = "it has been replaced"
			continue
		}
		// Statistics from before the model was read are the staler of the two.
		if slices.ContainsFunc(now.Analyses, func(n protocol.Analysis) bool { return !a.sameTable || n.Transaction >= a.since }) {
			c.state.View = newView(now.Analyses, c.Type)
		}
		a.columns[i] = c
	}
}

// compareColumns returns the share of the model's rows that have left particular values
// of each column, and reports whether any statistics contradict the model.
func (a *assessment) compareColumns() (lost []float64, differs bool) {
	lost = make([]float64, len(a.columns))
	for i, c := range a.columns {
		if c == nil || c.state.View == nil {
			continue
		}
		if h := exactCounts(c.Column); h != nil {
			lost[i] = lostRows(h, float64(c.Frozen.Nulls), c.state.View) / max(1, a.built)
		}
		differs = differs || lost[i] > 0 || hasNewValue(c.Histogram, c.state.View)
	}
	return lost, differs
}

// countRows returns the best count of the table's rows that the sample of its pages allows.
func (a *assessment) countRows(counted census, differs bool) float64 {
	planned, fresh := a.survey.Rows, slices.ContainsFunc(a.columns, func(c *surveyed) bool { return c != nil && c.state.View != nil })
	agrees := planned == protocol.Unstated || math.Abs(planned-a.built) <= countError*a.built || a.sameTable && !fresh
	switch {
	case counted.margin == 0:
		return counted.rows
	case !differs && agrees && counted.allows(a.built):
		return a.built
	case planned != protocol.Unstated && counted.allows(planned):
		return planned
	case math.IsInf(counted.margin, 1):
		return a.built
	}
	return counted.rows
}

func (a *assessment) forgetViews() {
	for _, c := range a.State.columns {
		c.View = nil
	}
}

// judge says what of a changed table is left to the planner.
func (a *assessment) judge(lost []float64, tried examples) {
	added, removed := a.added(a.rows), a.removed(a.rows)
	for i, c := range a.columns {
		if c == nil {
			continue
		}
		moved := max(lost[i], tried.unseen[i]-added-mostReplaced)
		switch isKey := c.KeyDomain() != nil || c.Unique; {
		case moved > mostLost && (isKey || removed > mostLost/2):
			a.distrust("%s of its rows have left certain values of %s", percent(moved), c.Name)
		case moved > mostLost:
			c.state.Cause = percent(moved) + " of the rows have left certain values"
		case c.KeyDomain() != nil && a.hasHotKey(i):
			c.state.Cause = "one key has gained many rows"
		}
	}
	switch novel := min(added, tried.novel+tried.strange); {
	case removed+a.rewritten > mostReplaced:
		a.distrust("%s of its rows have been deleted or rewritten", percent(min(1, removed+a.rewritten)))
	case novel > mostNovel:
		a.distrust("%s of its rows are new", percent(added))
	}
}

func (a *assessment) hasHotKey(column int) bool {
	for _, analysis := range a.survey.Columns[column].Analyses {
		for _, f := range analysis.Frequent {
			rows := f.Share * analysis.Rows
			if _, ok := Constant(f.Value, a.columns[column].Type); ok && rows >= max(hotShare*a.rows, fewRows) &&
				rows > hotFactor*a.rowsWith(protocol.Field{Column: column, Value: f.Value})*max(1, a.rows/max(1, a.built)) {
				return a.columns[column].state.View != nil
			}
		}
	}
	return false
}

func (a *assessment) distrust(format string, args ...any) {
	if a.Cause == "" {
		a.Cause = fmt.Sprintf(format, args...)
	}
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }
