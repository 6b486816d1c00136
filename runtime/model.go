package runtime

import (
	"sync"
	"sync/atomic"

	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/runtime/internal/catalog"
)

// Model is an opened artifact.
type Model struct {
	catalog *catalog.Catalog
	file    *artifact.File
	options options

	// Only resolving a name reads the mapping; estimates use what that expanded.
	mapping sync.RWMutex
	closed  atomic.Bool
}

type options struct {
	cacheDir string
	frozen   bool
	preload  bool
}

// Option changes how an artifact is opened.
type Option func(*options)

// CacheDir inflates a compressed artifact into a file in dir, which all
// processes that open the same artifact then share.
func CacheDir(dir string) Option { return func(o *options) { o.cacheDir = dir } }

// NoExtrapolation takes the data to be just as it was compiled. By default a key
// that the artifact has not seen gets a typical fanout, and a date or id past
// the greatest gets a row, because data grows after a build.
func NoExtrapolation() Option { return func(o *options) { o.frozen = true } }

// Preload expands and checks every column when the artifact is opened, rather
// than each when its name is first resolved. After that, only
// [Estimator.Explain] reads the file.
func Preload() Option { return func(o *options) { o.preload = true } }

func gather(opts []Option) (o options) {
	for _, set := range opts {
		set(&o)
	}
	return o
}

// Open maps the artifact at path, compressed or plain, and checks it.
//
// Replace an open artifact by renaming another over it. If a plain one is truncated
// or overwritten in place, what was resolved before keeps working, and whatever
// must read the file returns [ErrCorrupt].
func Open(path string, opts ...Option) (*Model, error) {
	o := gather(opts)
	file, err := artifact.Open(path, artifact.Options{CacheDir: o.cacheDir})
	if err != nil {
		return nil, err
	}
	return newModel(file, o)
}

// Load is [Open] for an artifact in memory, such as an embedded file. The caller
// must not change data until the Model is closed.
func Load(data []byte, opts ...Option) (*Model, error) {
	file, err := artifact.Load(data)
	if err != nil {
		return nil, err
	}
	return newModel(file, gather(opts))
}

func newModel(file *artifact.File, o options) (*Model, error) {
	c, err := catalog.New(file)
	if err == nil && o.preload {
		err = c.Load()
	}
	if err != nil {
		_ = file.Close() // the first error is the one to report
		return nil, err
	}
	return &Model{catalog: c, file: file, options: o}, nil
}

// Close unmaps the artifact. It may be called more than once, and while other
// goroutines use the Model.
func (m *Model) Close() error {
	m.mapping.Lock()
	defer m.mapping.Unlock()
	if m.closed.Swap(true) {
		return nil
	}
	return m.file.Close()
}

// read runs load while the artifact is sure to stay mapped.
func (m *Model) read(load func() error) error {
	m.mapping.RLock()
	defer m.mapping.RUnlock()
	if m.closed.Load() {
		return ErrClosed
	}
	return load()
}
