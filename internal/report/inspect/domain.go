package inspect

import (
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/model/region"
)

// Domain is a key domain and its hub. Its counts leave out NULL.
type Domain struct {
	Name    string `json:"name"`            // the key of its owner, or of its first link
	Owner   string `json:"owner,omitempty"` // the table whose regions the hub shares
	Keys    int64  `json:"keys"`
	Regions int64  `json:"regions"`
	// Unowned counts the keys that the owner lacks, and SplitsOn is what divides them.
	Unowned   int64            `json:"unowned_keys"`
	SplitsOn  []region.Feature `json:"splits_on"`
	Directory *Axis            `json:"directory,omitempty"`
	Links     []Link           `json:"links"`
}

// Link is a table's key in a domain.
type Link struct {
	Table    string `json:"table"`
	Key      string `json:"key"`
	Owns     bool   `json:"owns"`
	Identity bool   `json:"identity"` // it needs no matrix
	Rows     int64  `json:"rows"`     // whose key is not NULL
	Cells    int64  `json:"cells"`    // of its fanout matrix that are not zero

	table int
	heat  *heat // nil without a matrix, or without keys
}

func (r *reader) linkName(l *fbs.LinkT) string {
	table := r.model.Relations[l.Relation]
	return label.Table(table) + "." + label.Key(table, l.Columns)
}

func (r *reader) readDomains() error {
	for i, frozen := range r.model.Domains {
		division, err := r.atlas.Unowned(i)
		if err != nil {
			return err
		}
		key, sizes := r.atlas.Key(i), frozen.Sizes[:len(frozen.Sizes)-1]
		d := Domain{Name: r.linkName(key), Keys: total(sizes), Regions: int64(len(sizes)), Unowned: total(sizes[r.atlas.Owned(i):]), SplitsOn: splitsOn(division)}
		if frozen.Owner >= 0 {
			d.Owner = r.Tables[key.Relation].Name
		}
		if frozen.Keys != nil {
			axis, err := readAxis(r.model.Relations[key.Relation].Columns[key.Columns[0]].Kind, frozen.Keys)
			if err != nil {
				return corrupt("the directory of %s: %w", d.Name, err)
			}
			d.Directory = &axis
		}
		r.Domains = append(r.Domains, d)
	}
	for i, frozen := range r.model.Links {
		l, err := r.link(i)
		if err != nil {
			return corrupt("the fanout matrix of %s: %w", r.linkName(frozen), err)
		}
		r.Domains[frozen.Domain].Links = append(r.Domains[frozen.Domain].Links, l)
	}
	return nil
}

func (r *reader) link(index int) (Link, error) {
	frozen := r.model.Links[index]
	table, domain := r.model.Relations[frozen.Relation], r.model.Domains[frozen.Domain]
	l := Link{
		Table: r.Tables[frozen.Relation].Name, Key: label.Key(table, frozen.Columns),
		Owns: int(domain.Owner) == index, Identity: frozen.Identity, table: int(frozen.Relation),
	}
	if l.Identity {
		l.Rows = r.Tables[l.table].Rows
		return l, nil
	}
	matrix, err := cells.Decode(frozen.Matrix, len(domain.Sizes), len(table.Sizes))
	if err != nil {
		return l, err
	}
	keys := domain.Sizes[:len(domain.Sizes)-1]
	for _, c := range matrix.Rows(0, len(keys)) {
		l.Rows += int64(c.Count)
	}
	l.Cells = int64(len(matrix.Cells))
	if len(keys) > 0 {
		l.heat = downsample(matrix, keys, len(table.Sizes))
	}
	return l, nil
}
