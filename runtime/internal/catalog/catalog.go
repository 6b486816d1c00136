// Package catalog is an opened artifact: its tables, key domains and shapes,
// checked and linked to each other.
//
// New checks every index and count that ties the parts together. The streams of
// a column or a domain are checked and expanded into vectors by its first Load,
// so opening costs little however wide the schema. All of it may be shared
// between goroutines.
package catalog

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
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

	file     *artifact.File
	expanded atomic.Int64 // bytes reserved by the loaded parts
}

// New checks a frozen model and indexes it.
func New(file *artifact.File) (*Catalog, error) {
	c := &Catalog{file: file}
	for _, step := range []func(*fbs.ModelT) error{c.addTables, c.addDomains, c.addLinks, c.placeColumns, c.addShapes} {
		if err := file.Read(func() error { return step(file.Model) }); errors.Is(err, artifact.ErrCorrupt) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%w: %w", artifact.ErrCorrupt, err)
		}
	}
	return c, nil
}

// Load expands every part of the catalog.
func (c *Catalog) Load() error {
	for _, t := range c.Tables {
		if err := t.Load(); err != nil {
			return err
		}
		for i := range t.Columns {
			if err := t.Columns[i].Load(); err != nil {
				return err
			}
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

func (r *Regions) expand() {
	r.Sizes, r.Ones = kernel.Make(len(r.Counts)), kernel.Make(len(r.Counts))
	for i, n := range r.Counts {
		r.Sizes[i], r.Ones[i] = float32(n), 1
	}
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
