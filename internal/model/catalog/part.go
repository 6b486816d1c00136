package catalog

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/inplace"
)

// content is what a part of the layout holds.
type content interface {
	fmt.Stringer
	// memory is about the most bytes that decode takes.
	memory() int64
	// decode computes the arrays from the artifact's streams.
	decode() error
	// arrays lists them, for writing and for reading.
	arrays(*inplace.Codec)
	// holds reports whether the arrays that were read are valid, and makes them ready for use.
	holds() bool
}

// part loads some content, once.
type part struct {
	content content
	catalog *Catalog
	index   int
	needs   *part // may be nil

	once sync.Once
	err  error
}

func (c *Catalog) addPart(p *part, holding content) {
	p.content, p.catalog, p.index = holding, c, len(c.parts)
	c.parts = append(c.parts, p)
}

func (p *part) load() error {
	p.once.Do(func() {
		if p.needs != nil {
			p.err = p.needs.load()
		}
		if p.err == nil {
			p.err = p.catalog.File.Read(p.read)
		}
	})
	return p.err
}

// read reads the content from the layout, or decodes it if that is still to be made.
func (p *part) read() (err error) {
	if !p.catalog.File.HasLayout() {
		err = p.content.decode()
	} else if inplace.Read(p.catalog.File.Part(p.index), p.content.arrays) != nil || !p.content.holds() {
		err = inplace.ErrMalformed
	}
	if err != nil {
		return corrupt(p.content.String(), err)
	}
	return nil
}

// LayOut returns the parts of the layout of an artifact that has none. It uses all cores.
func LayOut(file *artifact.File) ([][]byte, error) {
	c, err := index(file)
	if err != nil {
		return nil, err
	}
	// A link or a column of a few bytes takes vectors as long as its table's
	// regions, so the artifact's size is no bound.
	var memory int64
	for _, p := range c.parts {
		memory += p.content.memory()
	}
	if memory > artifact.MaxLaidOutSize {
		return nil, fmt.Errorf("%w: its layout could pass the limit of %d MiB", artifact.ErrCorrupt, artifact.MaxLaidOutSize>>20)
	}
	written := make([][]byte, len(c.parts))
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < len(c.parts); i = int(next.Add(1)) - 1 {
			if c.parts[i].load() == nil {
				written[i] = inplace.Write(c.parts[i].content.arrays)
			}
		}
	}
	var others sync.WaitGroup
	for range min(int64(runtime.GOMAXPROCS(0))-1, memory/memoryPerWorker) {
		others.Go(work)
	}
	work()
	others.Wait()
	return written, c.Load()
}

// memoryPerWorker is the work, in bytes, that is worth starting a goroutine for.
const memoryPerWorker = 1 << 20
