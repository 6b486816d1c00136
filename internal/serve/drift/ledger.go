package drift

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

const (
	// keptStates is how many surveys of one table are kept. Planners may see it differently for
	// a while: within a transaction, on a standby, or when they rule out some partitions.
	keptStates = 6
	// maxTables bounds the names that have surveys; past it, the ledger starts afresh.
	maxTables = 1 << 14
)

// Ledger keeps the states of the tables that planners have surveyed for one model. Goroutines may share it.
type Ledger struct {
	model *runtime.Model
	logf  func(format string, args ...any)

	mu     sync.RWMutex
	states map[name][]*State // the newest is last
}

type name struct{ namespace, table string }

// NewLedger returns an empty ledger, which tells logf whenever its trust in a table changes.
func NewLedger(model *runtime.Model, logf func(format string, args ...any)) *Ledger {
	return &Ledger{model: model, logf: logf, states: map[name][]*State{}}
}

// Find returns the state of a request's table, which the model has. It is nil if a survey is wanted first.
func (l *Ledger) Find(t protocol.Table, table runtime.Table) (*State, error) {
	l.mu.RLock()
	for _, s := range l.states[name{t.Namespace, t.Name}] {
		if s.stamp == t.Stamp {
			l.mu.RUnlock()
			return s, nil
		}
	}
	l.mu.RUnlock()
	if t.Stamp != 0 {
		return nil, nil
	}
	return l.record(t, table, func(*State, *catalog.Table) error { return nil })
}

// Want returns what a survey of a table must cover.
func (l *Ledger) Want(table runtime.Table) (w protocol.Wanted, err error) {
	err = l.read(table, func(frozen *catalog.Table) error {
		if frozen.Frozen.Identity != nil {
			w.Since = frozen.Frozen.Identity.NextXid
		}
		for i := range frozen.Columns {
			if c := &frozen.Columns[i]; c.Placement != fbs.PlacementExcluded {
				w.Columns = append(w.Columns, c.Name)
			}
		}
		return nil
	})
	return w, err
}

// Record assesses a table by its survey, with a query and an estimator that it may change.
func (l *Ledger) Record(s *protocol.Survey, table runtime.Table, q *runtime.Query, e *runtime.Estimator) error {
	_, err := l.record(s.Table, table, func(state *State, frozen *catalog.Table) error {
		state.planned = s.Rows
		a := &assessment{State: state, survey: s, table: table, frozen: frozen, query: q, estimator: e}
		a.run()
		return a.err
	})
	return err
}

func (l *Ledger) read(table runtime.Table, f func(*catalog.Table) error) error {
	own := table.Schema()
	return catalog.Of(l.model).Read(func(c *catalog.Catalog) error {
		return f(c.Tables[slices.IndexFunc(c.Tables, func(t *catalog.Table) bool { return t.Name == own.Name && t.Frozen.Space == own.Namespace })])
	})
}

func (l *Ledger) record(t protocol.Table, table runtime.Table, assess func(*State, *catalog.Table) error) (state *State, err error) {
	err = l.read(table, func(frozen *catalog.Table) (err error) {
		state, err = newState(table, frozen)
		if err != nil {
			return err
		}
		state.stamp = t.Stamp
		return assess(state, frozen)
	})
	if err != nil {
		return nil, err
	}
	key := name{strings.Clone(t.Namespace), strings.Clone(t.Name)}
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.states) >= maxTables {
		clear(l.states)
	}
	kept, before := l.states[key], ""
	if len(kept) > 0 {
		before = kept[len(kept)-1].verdict()
	}
	if now := state.verdict(); now != before && state.stamp != 0 {
		l.logf("table %q: %s", key.namespace+"."+key.table, cmp.Or(now, "the model is trusted again"))
	}
	kept = slices.DeleteFunc(kept, func(s *State) bool { return s.stamp == state.stamp })
	l.states[key] = append(slices.Delete(kept, 0, max(0, len(kept)+1-keptStates)), state)
	return state, nil
}

// verdict says what is left to the planner and why, or is "".
func (s *State) verdict() string {
	switch {
	case s.Cause != "":
		return "left to the planner, since " + s.Cause + "; refresh the model"
	case s.built == 0 && s.rows > 0:
		return "left to the planner, since it was empty in the model; refresh the model"
	}
	var columns []string
	for handle, c := range s.columns {
		if c.Cause != "" {
			columns = append(columns, fmt.Sprintf("column %q is left to the planner, since %s; ", handle.Name(), c.Cause))
		}
	}
	if len(columns) == 0 {
		return ""
	}
	slices.Sort(columns)
	return strings.Join(columns, "") + "refresh the model"
}
