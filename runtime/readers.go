package runtime

import (
	"sync/atomic"

	"github.com/glue-cardest/glue/internal/format/artifact"
)

// stripes is how many counts of readers there are, so that cores seldom share one.
const stripes = 16

// readers keeps a file mapped while calls read it.
type readers struct {
	file     *artifact.File
	closed   atomic.Bool
	unmapped atomic.Bool
	turn     atomic.Uint32
	counts   [stripes]struct {
		_ [60]byte // keeps it off its neighbour's cache line
		atomic.Int32
	}
}

// stripe picks the count that one goroutine's calls use.
type stripe uint32

func (r *readers) nextStripe() stripe { return stripe(r.turn.Add(1)) }

// read runs a function that may read the file, which stays mapped meanwhile.
func (r *readers) read(s stripe, f func() error) error {
	count := &r.counts[s%stripes]
	count.Add(1)
	defer r.leave(&count.Int32)
	if r.closed.Load() {
		return ErrClosed
	}
	return r.file.Read(f)
}

func (r *readers) leave(count *atomic.Int32) {
	if count.Add(-1) == 0 && r.closed.Load() {
		_ = r.unmapIfIdle() // it only gives memory back
	}
}

func (r *readers) unmapIfIdle() error {
	for i := range r.counts {
		if r.counts[i].Load() > 0 {
			return nil
		}
	}
	if r.unmapped.Swap(true) {
		return nil
	}
	return r.file.Close()
}
