package serve

import (
	"sync/atomic"
	"testing"
)

func TestConnectionsShareTheirWorkers(t *testing.T) {
	var made atomic.Int32
	m := openPets(t)
	r := start(t, DefaultLimits(), func() Answerer {
		made.Add(1)
		return m.NewAnswerer()
	})
	for range 50 {
		exchange(t, r.dial(t), ownersAndPets().Append(nil), "")
	}
	if made.Load() != 1 {
		t.Errorf("50 open connections that asked in turn took %d workers", made.Load())
	}
}
