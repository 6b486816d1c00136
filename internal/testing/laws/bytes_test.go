package laws

import (
	"bytes"
	"runtime"
	"testing"
)

// It changes GOMAXPROCS, and so must not run beside other tests.
func TestSameBytesOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, f := range []*family{coarse, large} {
		seeds := f.seeds()
		for _, seed := range seeds[:min(len(seeds), variants)] {
			w := f.draw(seed)
			build := func(cores int) []byte {
				runtime.GOMAXPROCS(cores)
				artifact, err := w.compile(t)
				if err != nil {
					t.Fatalf("cannot compile: %v\n%s", err, w)
				}
				return artifact
			}
			if !bytes.Equal(build(1), build(5)) {
				t.Errorf("1 core and 5 give different bytes for %s", w)
			}
		}
	}
}
