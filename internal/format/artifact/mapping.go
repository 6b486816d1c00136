package artifact

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// mapping is memory outside the Go heap.
type mapping struct {
	region    []byte // as the system gave it; nil for an empty file, or once closed
	data      []byte // the part in use
	anonymous bool
}

func (m *mapping) close() error {
	if m == nil || m.region == nil {
		return nil
	}
	region := m.region
	*m = mapping{}
	return unmap(region)
}

// mapPath maps a regular file read-only.
func mapPath(path string) (*mapping, error) {
	// Without O_NONBLOCK, opening a FIFO waits for a writer.
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the path
	}
	defer func() { _ = f.Close() }() // nothing was written, and the mapping outlives it
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%w: it is a directory", ErrForeign)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%w: it is a pipe or a device, and only a regular file can be mapped", ErrForeign)
	case info.Size() > MaxLaidOutSize:
		return nil, fmt.Errorf("%w: its %d bytes are over the limit of %d MiB", ErrForeign, info.Size(), MaxLaidOutSize>>20)
	case info.Size() == 0:
		return &mapping{}, nil
	}
	region, err := mapFile(f, int(info.Size()))
	if err != nil {
		return nil, fmt.Errorf("map the file: %w", err)
	}
	return &mapping{region: region, data: region}, nil
}
