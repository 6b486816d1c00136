// Package parallel spreads independent steps over the cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls step for 0 to n-1, on all cores. It stops early, with the
// context's error, if that is cancelled.
func Each(ctx context.Context, n int, step func(i int)) error {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				step(i)
			}
		})
	}
	workers.Wait()
	return ctx.Err()
}

// Map returns what step makes of each element, computed on all cores.
func Map[In, Out any](ctx context.Context, in []In, step func(In) Out) ([]Out, error) {
	out := make([]Out, len(in))
	err := Each(ctx, len(in), func(i int) { out[i] = step(in[i]) })
	return out, err
}
