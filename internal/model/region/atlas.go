// Package region puts the regions of a frozen model into words: each is a box,
// with one condition on every visible or hidden column that bounds it.
//
// It trusts nothing in the model, and its errors match artifact.ErrCorrupt. An
// Atlas reads the model's mapping; a Division keeps copies and outlives it. Both
// may be shared between goroutines.
package region

import (
	"errors"
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

var errIndex = errors.New("an index is out of range")

// Atlas decodes the divisions of one model.
type Atlas struct {
	model *fbs.ModelT
	first []*fbs.LinkT // by domain: the link that names its key
}

// New checks what divisions refer to: that the columns have known types, that
// each link is a key of a table in a domain, that each domain has links of one
// width and among them its owner, and that the decomposition is a forest.
func New(m *fbs.ModelT) (*Atlas, error) {
	a := &Atlas{model: m, first: make([]*fbs.LinkT, len(m.Domains))}
	for _, check := range []func() error{a.checkTables, a.checkLinks, a.checkDomains, a.checkForest} {
		if err := check(); err != nil {
			return nil, fmt.Errorf("%w: %w", artifact.ErrCorrupt, err)
		}
	}
	return a, nil
}

// Table returns the division of a table's rows.
func (a *Atlas) Table(table int) (*Division, error) {
	if table < 0 || table >= len(a.model.Relations) {
		return nil, fmt.Errorf("%w: it has no table %d", artifact.ErrCorrupt, table)
	}
	r := a.model.Relations[table]
	d, err := decode(unit{Atlas: a, table: table, domain: -1}, r.Division, len(r.Sizes))
	if err != nil {
		return nil, fmt.Errorf("%w: the division of table %s: %w", artifact.ErrCorrupt, label.Table(r), err)
	}
	return d, nil
}

// Unowned returns the division of the keys that a domain's owner lacks, or of all
// its keys if it has no owner. In the hub, these regions follow the owner's.
func (a *Atlas) Unowned(domain int) (*Division, error) {
	if domain < 0 || domain >= len(a.model.Domains) {
		return nil, fmt.Errorf("%w: it has no key domain %d", artifact.ErrCorrupt, domain)
	}
	frozen := a.model.Domains[domain]
	d, err := decode(unit{Atlas: a, table: -1, domain: domain}, frozen.Division, len(frozen.Sizes)-1-a.Owned(domain))
	if err != nil {
		return nil, fmt.Errorf("%w: the division of key domain %d: %w", artifact.ErrCorrupt, domain, err)
	}
	return d, nil
}

// Key returns the link that a domain is named after: its owner, or else its first.
// It is nil if there is no such domain.
func (a *Atlas) Key(domain int) *fbs.LinkT {
	if domain < 0 || domain >= len(a.first) {
		return nil
	}
	return a.first[domain]
}

// Owned returns how many of the first regions of a domain's hub are its owner's.
func (a *Atlas) Owned(domain int) int {
	if a.Key(domain) == nil || a.model.Domains[domain].Owner < 0 {
		return 0
	}
	return len(a.model.Relations[a.first[domain].Relation].Sizes)
}

// has reports whether a list has an element at an index.
func has[T any](list []*T, index uint32) bool {
	return uint64(index) < uint64(len(list)) && list[index] != nil
}

func (a *Atlas) checkTables() error {
	for i, r := range a.model.Relations {
		if r == nil || len(r.Sizes) == 0 {
			return fmt.Errorf("table %d has no regions", i)
		}
		if slices.ContainsFunc(r.Columns, func(c *fbs.ColumnT) bool { return c == nil || schema.Type(c.Kind) > schema.Text }) {
			return fmt.Errorf("table %s has a column of unknown type", label.Table(r))
		}
	}
	return nil
}

func (a *Atlas) checkLinks() error {
	m := a.model
	for i, l := range m.Links {
		if l == nil || !has(m.Relations, l.Relation) || !has(m.Domains, l.Domain) || len(l.Columns) == 0 ||
			len(l.Columns) > len(m.Relations[l.Relation].Columns) || !has(m.Relations[l.Relation].Columns, slices.Max(l.Columns)) {
			return fmt.Errorf("link %d: %w", i, errIndex)
		}
		first := a.first[l.Domain]
		if first != nil && len(first.Columns) != len(l.Columns) {
			return fmt.Errorf("the keys of domain %d differ in width", l.Domain)
		}
		if first == nil || int(m.Domains[l.Domain].Owner) == i {
			a.first[l.Domain] = l
		}
	}
	return nil
}

func (a *Atlas) checkDomains() error {
	for i, d := range a.model.Domains {
		if a.first[i] == nil || d.Owner >= 0 && (!has(a.model.Links, uint32(d.Owner)) || a.model.Links[d.Owner] != a.first[i]) {
			return fmt.Errorf("key domain %d has no links, or its owner is not one of them", i)
		}
		if len(d.Sizes) <= a.Owned(i) {
			return fmt.Errorf("the hub of key domain %d has too few regions", i)
		}
	}
	return nil
}

func (a *Atlas) checkForest() error {
	tree := a.model.Tree
	if len(tree) > 2*len(a.model.Relations) {
		return errors.New("the decomposition tree has too many nodes")
	}
	taken := make([]bool, len(tree))
	for i, n := range tree {
		switch {
		case n == nil || n.Relation >= 0 && !has(a.model.Relations, uint32(n.Relation)):
			return fmt.Errorf("node %d of the decomposition tree: %w", i, errIndex)
		case n.Relation >= 0:
		case !has(tree[:i], n.Left) || !has(tree[:i], n.Right) || n.Left == n.Right || taken[n.Left] || taken[n.Right]:
			return fmt.Errorf("node %d of the decomposition tree lacks two children of its own", i)
		default:
			taken[n.Left], taken[n.Right] = true, true
		}
	}
	return nil
}
