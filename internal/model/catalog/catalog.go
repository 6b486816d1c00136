// Package catalog is an opened artifact: its tables, key domains and shapes,
// checked and linked to each other.
//
// Opening checks every index and count that ties the tables, links and domains
// together. Their arrays are used where they lie, in the artifact's layout, and
// each part of that is checked by its first Load. All of it may be shared between
// goroutines, and must be read under [artifact.File.Read].
package catalog

import (
	"errors"
	"fmt"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/histogram"
	"github.com/glue-cardest/glue/internal/model/kernel"
)

// MaxRegions bounds a table's or a hub's regions, and so the length of a vector.
const MaxRegions = 1 << 14

// Catalog is all of a model.
type Catalog struct {
	Tables  []*Table
	Domains []*Domain
	Links   []*Link
	Shapes  []*Shape // the largest first
	// ImpliesEqualities means that a key has several columns, or echoes.
	ImpliesEqualities bool

	File  *artifact.File
	parts []*part // in the order of the layout
	room  histogram.Room
}

// Open opens the artifact at path, and lays it out if it has no layout. With a
// cache folder, it does that in a file that processes share.
func Open(path, cacheDir string) (*Catalog, error) {
	return adopt(artifact.Open(path, artifact.Options{CacheDir: cacheDir, LayOut: LayOut}))
}

// Load is Open for an artifact in memory.
func Load(data []byte) (*Catalog, error) {
	return adopt(artifact.LoadWith(data, artifact.Options{LayOut: LayOut}))
}

func adopt(file *artifact.File, err error) (*Catalog, error) {
	if err != nil {
		return nil, err
	}
	c, err := index(file)
	if err == nil && len(c.parts) != file.Parts() {
		err = corrupt("its layout", inplace.ErrMalformed)
	}
	for i := 0; err == nil && i < len(c.Shapes); i++ {
		err = c.Shapes[i].load()
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return c, nil
}

// index checks a frozen model, and ties its parts together.
func index(file *artifact.File) (*Catalog, error) {
	c := &Catalog{File: file}
	for _, step := range []func(*fbs.ModelT) error{c.addTables, c.addDomains, c.addLinks, c.addEchoes, c.placeColumns, c.addShapes} {
		if err := file.Read(func() error { return step(file.Model) }); errors.Is(err, artifact.ErrCorrupt) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%w: %w", artifact.ErrCorrupt, err)
		}
	}
	c.room = histogram.RoomAmong(len(c.parts))
	return c, nil
}

// Load checks every part of the catalog.
func (c *Catalog) Load() error {
	for _, p := range c.parts {
		if err := p.load(); err != nil {
			return err
		}
	}
	return nil
}

// Regions is the sizes of a table's or a hub's regions. Its vectors are set by
// the owner's Load, are padded with zeros, and never change.
type Regions struct {
	Counts []uint32
	Total  float64
	Sizes  []float32
	Ones   []float32
}

func newRegions(counts []uint32) (Regions, error) {
	if len(counts) == 0 || len(counts) > MaxRegions {
		return Regions{}, fmt.Errorf("%d regions", len(counts))
	}
	r := Regions{Counts: counts}
	for _, n := range counts {
		r.Total += float64(n)
	}
	return r, nil
}

func (r *Regions) decode() {
	r.Sizes, r.Ones = kernel.Make(len(r.Counts)), kernel.Make(len(r.Counts))
	for i, n := range r.Counts {
		r.Sizes[i], r.Ones[i] = float32(n), 1
	}
}

func (r *Regions) arrays(c *inplace.Codec) {
	inplace.Array(c, &r.Sizes)
	inplace.Array(c, &r.Ones)
}

func (r *Regions) holds() bool {
	return kernel.IsVector(r.Sizes, len(r.Counts), kernel.MaxCount) && kernel.IsVector(r.Ones, len(r.Counts), 1)
}

var errIndex = errors.New("an index is out of range")

func inRange(indexes []uint32, n int) bool {
	for _, i := range indexes {
		if uint64(i) >= uint64(n) {
			return false
		}
	}
	return true
}

func corrupt(what string, err error) error {
	if err == nil || errors.Is(err, artifact.ErrCorrupt) {
		return err
	}
	return fmt.Errorf("%w: %s: %w", artifact.ErrCorrupt, what, err)
}
