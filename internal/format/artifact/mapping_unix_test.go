//go:build unix

package artifact

import (
	"errors"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOpenDoesNotWaitForAFIFO(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	must(0, unix.Mkfifo(path, 0o600))
	if _, err := Open(path, Options{}); !errors.Is(err, ErrForeign) || !strings.Contains(err.Error(), "pipe") {
		t.Errorf("got %v", err)
	}
}

func TestMappingsAreReadOnly(t *testing.T) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	writeFaults := func(data []byte) (faulted bool) {
		defer func() { faulted = recover() != nil }()
		data[0]++
		return false
	}
	m := histogramModel(1)
	for _, compress := range []bool{false, true} {
		f := must(Open(writeTemp(t, must(Encode(m, compress))), Options{}))
		if !writeFaults(firstValues(f)) {
			t.Errorf("compressed %t: the mapping is writable", compress)
		}
		checkAndClose(t, f, m)
	}
}
