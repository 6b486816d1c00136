package artifact

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/glue-cardest/glue/internal/format/atomicfile"
)

// loadCached maps the source's plain form from the cache folder, and first writes it
// there if it is missing or wrong.
func (s source) loadCached(o Options) (*File, error) {
	if s.frame == nil && isCurrent(s.data) {
		return s.load(o)
	}
	path := filepath.Join(o.CacheDir, fmt.Sprintf("%x-%d.glue", sha256.Sum256(s.data), layoutRevision))
	if want, err := s.peek(); err == nil {
		if cached, err := openCached(path, want.seal()); err == nil {
			return cached, nil
		}
	}
	own, err := s.load(o)
	if err != nil {
		return nil, err
	}
	defer func() { _ = own.Close() }() // the cached copy takes its place
	writeErr := os.MkdirAll(o.CacheDir, 0o755)
	if writeErr == nil {
		writeErr = atomicfile.Write(path, own.plain)
	}
	// A failed write does no harm if another process got there first, as when
	// Windows refuses to replace the file that it has mapped.
	cached, err := openCached(path, own.layout.source)
	switch {
	case err == nil:
		return cached, nil
	case writeErr != nil:
		return nil, fmt.Errorf("cache: %w", writeErr)
	}
	// Not wrapped: the artifact itself is sound, whatever befell the copy.
	return nil, fmt.Errorf("cache: %s: %s", path, err.Error())
}

// openCached checks a cache file as fully as any artifact, and that it was
// made from a file of the given length and checksum.
func openCached(path string, source uint64) (*File, error) {
	m, err := mapPath(path)
	if err != nil {
		return nil, err
	}
	f, err := adopt(m)
	if err == nil && (!f.HasLayout() || f.layout.source != source) {
		return nil, errors.Join(errors.New("it holds another artifact"), f.Close())
	}
	return f, err
}

// peek reads the source's header, and little more.
func (s source) peek() (header, error) {
	if s.frame != nil {
		return s.frame.peek()
	}
	return readHeader(s.data)
}

// isCurrent reports whether a file that is not yet checked has a layout of this revision.
func isCurrent(plain []byte) bool {
	h, err := readHeader(plain)
	if err != nil {
		return false
	}
	_, l, _ := readLayout(plain, h) // on an error it has none
	return l.ends != nil
}
