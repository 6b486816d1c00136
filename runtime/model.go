package runtime

import (
	"github.com/glue-cardest/glue/internal/model/catalog"
)

// Model is an opened artifact.
type Model struct {
	catalog *catalog.Catalog
	options options
	readers
	lender
}

type lender = catalog.Lender

type modelReader struct{ model *Model }

func (r modelReader) Read(f func(*catalog.Catalog) error) error {
	return r.model.read(0, func() error { return f(r.model.catalog) })
}

type options struct {
	cacheDir string
	frozen   bool
	preload  bool
}

// Option changes how an artifact is opened.
type Option func(*options)

// CacheDir lays a compressed artifact, or one of version 1, out in a file in dir, which all
// processes that open the same artifact then share.
func CacheDir(dir string) Option { return func(o *options) { o.cacheDir = dir } }

// NoExtrapolation takes the data to be just as it was compiled. By default a key
// that the artifact has not seen gets a typical fanout, and a date or id past
// the greatest gets a row, because data grows after a build.
func NoExtrapolation() Option { return func(o *options) { o.frozen = true } }

// Preload checks every column when the artifact is opened, rather than each when
// its name is first resolved.
func Preload() Option { return func(o *options) { o.preload = true } }

func gather(opts []Option) (o options) {
	for _, set := range opts {
		set(&o)
	}
	return o
}

// Open maps the artifact at path and checks it. A plain one is read in place. Any
// other is first laid out, in memory outside the Go heap.
//
// Replace an open artifact by renaming another over it. If a plain one is truncated
// or overwritten in place, estimates return [ErrCorrupt].
func Open(path string, opts ...Option) (*Model, error) {
	o := gather(opts)
	c, err := catalog.Open(path, o.cacheDir)
	if err != nil {
		return nil, err
	}
	return newModel(c, o)
}

// Load is [Open] for an artifact in memory, such as an embedded file. The caller
// must not change data until the Model is closed.
func Load(data []byte, opts ...Option) (*Model, error) {
	c, err := catalog.Load(data)
	if err != nil {
		return nil, err
	}
	return newModel(c, gather(opts))
}

func newModel(c *catalog.Catalog, o options) (*Model, error) {
	if o.preload {
		if err := c.Load(); err != nil {
			_ = c.File.Close() // the first error is the one to report
			return nil, err
		}
	}
	m := &Model{catalog: c, options: o, readers: readers{file: c.File}}
	m.lender = catalog.Lend(modelReader{m})
	return m, nil
}

// Close unmaps the artifact. It may be called more than once, and while other
// goroutines use the Model: the last call that is under way then unmaps it.
func (m *Model) Close() error {
	m.closed.Store(true)
	return m.unmapIfIdle()
}
