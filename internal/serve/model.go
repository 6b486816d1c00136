package serve

import (
	"context"
	"errors"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/glue-cardest/glue/internal/serve/drift"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/runtime"
)

// Model is the last good artifact that was found at a path.
type Model struct {
	// Logf, unless nil, is told when a table is left to the planner, and when it no longer is. Set it before serving.
	Logf func(format string, args ...any)

	path    string
	options []runtime.Option
	current atomic.Pointer[loaded]
	tried   os.FileInfo // the file that was last opened, well or not
}

// loaded is one artifact, and what planners have said of its tables.
type loaded struct {
	*runtime.Model
	ledger *drift.Ledger
}

// OpenModel opens the artifact at path and checks all of it, so that no request finds it corrupt.
func OpenModel(path string, options ...runtime.Option) (*Model, error) {
	m := &Model{path: path, options: append([]runtime.Option{runtime.Preload()}, options...)}
	if err := m.load(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) load() error {
	m.tried, _ = os.Stat(m.path) // Open reports a missing file
	fresh, err := runtime.Open(m.path, m.options...)
	if err != nil {
		return err
	}
	old := m.current.Swap(&loaded{fresh, drift.NewLedger(fresh, func(format string, args ...any) {
		if m.Logf != nil {
			m.Logf(format, args...)
		}
	})})
	if old != nil {
		_ = old.Close() // it only gives memory back
	}
	debug.FreeOSMemory() // what laying it out took
	return nil
}

func (m *Model) replaced() bool {
	now, err := os.Stat(m.path)
	if err != nil || m.tried == nil {
		return err == nil
	}
	return !os.SameFile(now, m.tried) || now.Size() != m.tried.Size() || !now.ModTime().Equal(m.tried.ModTime())
}

// Watch reloads the artifact on each signal, and whenever it finds at a tick that
// the file has changed, until ctx is done. Only one goroutine may run it.
func (m *Model) Watch(ctx context.Context, signals <-chan os.Signal, ticks <-chan time.Time, logf func(string, ...any)) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
		case <-ticks:
			if !m.replaced() {
				continue
			}
		}
		if err := m.load(); err != nil {
			logf("keeping the old model: %v", err)
		} else {
			logf("reloaded %s", m.path)
		}
	}
}

// Close releases the artifact, once Watch has returned.
func (m *Model) Close() error { return m.current.Load().Close() }

// NewAnswerer returns an Answerer that follows the model through its reloads.
func (m *Model) NewAnswerer() Answerer {
	var s *session
	return func(request *protocol.Request, reply *protocol.Reply) error {
		for {
			if model := m.current.Load(); s == nil || s.ledger != model.ledger {
				s = newSession(model)
			}
			err := s.answer(request, reply)
			if !errors.Is(err, runtime.ErrClosed) || s.ledger == m.current.Load().ledger {
				return err
			}
			reply.Reset() // a reload closed the model under this request
		}
	}
}
