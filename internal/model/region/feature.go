package region

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxPath is twice the longest path that the compiler follows.
	maxPath = 8
	// maxNamed is how many tables of a side are named.
	maxNamed = 3
)

var errPath = errors.New("its path does not follow the links")

// unit is what a division divides: a table's rows, or a domain's keys. The other index is -1.
type unit struct {
	*Atlas
	table, domain int
}

func (u unit) describe(f *fbs.FeatureT) (Feature, error) {
	switch {
	case f == nil:
		return Feature{}, errIndex
	case f.Kind == fbs.FeatureKindAttribute:
		return u.attribute(f.Subject)
	case f.Kind == fbs.FeatureKindFrequency:
		column, err := u.attribute(f.Subject)
		return hidden(counts, "rows sharing this "+column.Name), err
	case f.Kind == fbs.FeatureKindClosure && has(u.model.Shapes, f.Subject):
		return hidden(shares, fmt.Sprintf("share of tuples closing shape %d", f.Subject+1)), nil
	case f.Kind == fbs.FeatureKindClosure:
		return Feature{}, errIndex
	}
	way, end, err := u.follow(f.Path)
	switch {
	case err != nil:
		return Feature{}, err
	case f.Kind == fbs.FeatureKindFanout:
		return hidden(counts, "rows of "+way), nil
	case f.Kind == fbs.FeatureKindNeighbour:
		return u.neighbour(f.Subject, way, end)
	case f.Kind == fbs.FeatureKindSide:
		return u.side(f.Subject, way, end)
	}
	return Feature{}, fmt.Errorf("unknown kind %d", f.Kind)
}

func hidden(s scale, name string) Feature {
	return Feature{Name: name, Hidden: true, axis: axis{scale: s, nullable: s == shares}}
}

func (u unit) attribute(column uint32) (Feature, error) {
	table := u.table
	if table < 0 {
		key := u.first[u.domain]
		if uint64(column) >= uint64(len(key.Columns)) {
			return Feature{}, errIndex
		}
		table, column = int(key.Relation), key.Columns[column]
	}
	columns := u.model.Relations[table].Columns
	if !has(columns, column) {
		return Feature{}, errIndex
	}
	c := columns[column]
	return Feature{Name: label.Name(c.Name), axis: axis{kind: schema.Type(c.Kind), nullable: u.table >= 0 && c.Nulls > 0}}, nil
}

func (u unit) neighbour(column uint32, way string, end *fbs.LinkT) (Feature, error) {
	columns := u.model.Relations[end.Relation].Columns
	if !has(columns, column) {
		return Feature{}, errIndex
	}
	measure := "mean rank"
	if schema.Type(columns[column].Kind) == schema.Text {
		measure = "mean hash"
	}
	return hidden(shares, measure+" of "+label.Name(columns[column].Name)+" in "+way), nil
}

// side describes the join of the tables under that child of a node which a path enters.
func (u unit) side(node uint32, way string, end *fbs.LinkT) (Feature, error) {
	if !has(u.model.Tree, node) || u.model.Tree[node].Relation >= 0 {
		return Feature{}, errIndex
	}
	tables := u.tablesUnder(u.model.Tree[node].Left)
	if !slices.Contains(tables, end.Relation) {
		tables = u.tablesUnder(u.model.Tree[node].Right)
	}
	tables = slices.DeleteFunc(tables, func(t uint32) bool { return t == end.Relation })
	var names []string
	for _, t := range tables[:min(len(tables), maxNamed)] {
		names = append(names, label.Table(u.model.Relations[t]))
	}
	if len(tables) > 0 {
		way += " joined on to " + list(names, len(tables))
	}
	return hidden(counts, "rows of "+way), nil
}

// list joins the first few of some items, and counts the rest.
func list(first []string, all int) string {
	if all > len(first) {
		return fmt.Sprintf("%s and %d more", strings.Join(first, ", "), all-len(first))
	}
	return strings.Join(first, ", ")
}

func (u unit) tablesUnder(node uint32) (tables []uint32) {
	for stack := []uint32{node}; len(stack) > 0; {
		n := u.model.Tree[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		if n.Relation >= 0 {
			tables = append(tables, uint32(n.Relation))
		} else {
			stack = append(stack, n.Right, n.Left)
		}
	}
	return tables
}

// follow returns a path in words, from its end back, and its last link. A path
// alternates between leaving a table and entering the next; that of keys starts by entering.
func (u unit) follow(path []uint32) (way string, end *fbs.LinkT, err error) {
	if len(path) == 0 || len(path) > maxPath {
		return "", nil, errPath
	}
	var out *fbs.LinkT
	var hops []string
	table, domain := u.table, u.domain
	for _, index := range path {
		if !has(u.model.Links, index) {
			return "", nil, errIndex
		}
		end = u.model.Links[index]
		switch {
		case int(end.Relation) == table:
			out, table, domain = end, -1, int(end.Domain)
		case int(end.Domain) == domain:
			hops, table, domain = append(hops, u.hop(out, end)), int(end.Relation), -1
		default:
			return "", nil, errPath
		}
	}
	if table < 0 {
		return "", nil, errPath
	}
	slices.Reverse(hops)
	return strings.Join(hops, " through "), end, nil
}

// hop names the table that a join enters, "by" the key of that table and "via" the
// key that it leaves on. The key of the domain's owner goes without saying.
func (u unit) hop(out, in *fbs.LinkT) string {
	key := func(l *fbs.LinkT) string { return label.Key(u.model.Relations[l.Relation], l.Columns) }
	owns := func(l *fbs.LinkT) bool { return u.model.Domains[l.Domain].Owner >= 0 && u.first[l.Domain] == l }
	table := label.Table(u.model.Relations[in.Relation])
	switch {
	case out == nil || owns(out):
		return table + " by " + key(in)
	case owns(in):
		return table + " via " + key(out)
	case key(in) == key(out):
		return table + " with the same " + key(in)
	}
	return table + " by " + key(in) + " via " + key(out)
}
