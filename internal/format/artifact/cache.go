package artifact

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/glue-cardest/glue/internal/format/atomicfile"
)

// loadCached maps the frame's plain form from dir, and first writes it there if
// it is missing or wrong.
func (f *frame) loadCached(dir string) (*File, error) {
	path := filepath.Join(dir, fmt.Sprintf("%x.glue", sha256.Sum256(f.data)))
	if want, err := f.peek(); err == nil {
		if cached, err := openCached(path, want); err == nil {
			return cached, nil
		}
	}
	inflated, err := f.load()
	if err != nil {
		return nil, err
	}
	defer func() { _ = inflated.Close() }() // the cached copy takes its place
	writeErr := os.MkdirAll(dir, 0o755)
	if writeErr == nil {
		writeErr = atomicfile.Write(path, inflated.mapping.data)
	}
	// A failed write does no harm if another process got there first, as when
	// Windows refuses to replace the file that it has mapped.
	cached, err := openCached(path, inflated.header)
	switch {
	case err == nil:
		return cached, nil
	case writeErr != nil:
		return nil, fmt.Errorf("cache: %w", writeErr)
	}
	// Not wrapped: the artifact itself is sound, whatever befell the copy.
	return nil, fmt.Errorf("cache: %s: %s", path, err.Error())
}

// openCached checks a cache file as fully as any artifact, and that its length
// and checksum are those recorded in the frame.
func openCached(path string, want header) (*File, error) {
	m, err := mapPath(path)
	if err != nil {
		return nil, err
	}
	f, err := adopt(m)
	if err == nil && f.header != want {
		return nil, errors.Join(errors.New("it holds another artifact"), f.Close())
	}
	return f, err
}
