package migrate

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/closure"
	"github.com/glue-cardest/glue/compiler/internal/pass/decompose"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/coding"
	"github.com/glue-cardest/glue/schema"
)

// Model is an old model in the numbering of a new schema and its keys. A new
// table, column or link is nil, and so is a domain whose links are not the same.
type Model struct {
	Relations []*fbs.RelationT
	Domains   []*fbs.DomainT
	Links     []*fbs.LinkT
	Shapes    []*fbs.ShapeT
	// Directories has, by link, the old directory of a domain whose keys were just that link's rows.
	Directories map[int]*fbs.HistogramT
	// Asked counts the first shapes, which are the workload's.
	Asked int
	// Forest has a node for each table, and the old joins of those that are left.
	Forest []decompose.Node
	// Lost says, by table and then by domain, whose division cannot be kept or lacks a new column or join.
	Lost []bool
	// Altered says, by table, how its columns or keys differ, or is "".
	Altered []string
}

// translation is a Model in the making.
type translation struct {
	*Match
	Model
	graph    *keys.Graph
	excluded [][]bool

	valid                []Map // as Columns, without those that are retyped or newly excluded
	links, shapes, nodes Map
}

// Translate returns what is left of the model, which package region has accepted, in a graph that needs no rows.
// With redeclared, the schema's unique keys may differ. Asked is as in the result.
func (m *Match) Translate(g *keys.Graph, excluded [][]bool, asked int, redeclared bool) *Model {
	t := &translation{Match: m, graph: g, excluded: excluded}
	t.Lost, t.Altered = make([]bool, len(g.Tables)+len(g.Domains)), make([]string, len(g.Tables))
	t.matchColumns()
	t.translateLinks()
	t.translateShapes(asked)
	t.translateForest()
	t.translateDomains()
	t.Relations = make([]*fbs.RelationT, len(g.Tables))
	for old, table := range m.Tables {
		if table >= 0 {
			t.translateTable(old, table)
			t.compare(old, table, redeclared)
		}
	}
	for table, r := range t.Relations {
		t.Lost[table] = t.Lost[table] || r == nil
	}
	return &t.Model
}

func (t *translation) matchColumns() {
	for old, columns := range t.Columns {
		valid, table := slices.Clone(columns), t.Tables[old]
		for i, c := range columns {
			was := t.old.Relations[old].Columns[i]
			if c >= 0 && (t.graph.Tables[table].Columns[c].Type != schema.Type(was.Kind) || t.excluded[table][c] != (was.Placement == fbs.PlacementExcluded)) {
				valid[i] = -1
			}
		}
		t.valid = append(t.valid, valid)
	}
}

func (t *translation) translateLinks() {
	t.Links, t.links = make([]*fbs.LinkT, len(t.graph.Links)), slices.Repeat(Map{-1}, len(t.old.Links))
	for i, was := range t.old.Links {
		key, ok := (&Match{Tables: t.Tables, Columns: t.valid}).Key(KeyOf(was.Relation, was.Columns))
		if !ok {
			continue
		}
		for _, l := range t.graph.LinksOf[key.Table] {
			if slices.Equal(l.Columns, key.Columns) && t.Links[l.Index] == nil {
				link := *was
				link.Relation, link.Columns, link.Domain = uint32(l.Table), indexes(l.Columns), uint32(l.Domain.Index)
				t.Links[l.Index], t.links[i] = &link, l.Index
				break
			}
		}
	}
}

func (t *translation) translateDomains() {
	t.Domains = make([]*fbs.DomainT, len(t.graph.Domains))
	members := make([][]int, len(t.old.Domains))
	for i, l := range t.old.Links {
		members[l.Domain] = append(members[l.Domain], t.links[i])
	}
	t.Directories = map[int]*fbs.HistogramT{}
	for _, d := range t.old.Domains {
		if d.Owner >= 0 && t.old.Links[d.Owner].Identity && len(d.Sizes) == len(t.old.Relations[t.old.Links[d.Owner].Relation].Sizes)+1 {
			t.Directories[t.links[d.Owner]] = d.Keys
		}
	}
	for _, d := range t.graph.Domains {
		unit := len(t.graph.Tables) + d.Index
		old := slices.IndexFunc(members, func(links []int) bool { return slices.Contains(links, d.Links[0].Index) })
		if old < 0 || slices.ContainsFunc(d.Links, func(l *keys.Link) bool { return !slices.Contains(members[old], l.Index) }) {
			t.Lost[d.Links[0].Table] = true // it is the likely owner, and its regions know nothing of the new join
		}
		if old < 0 || !slices.EqualFunc(members[old], d.Links, func(i int, l *keys.Link) bool { return i == l.Index }) {
			t.Lost[unit] = true
			continue
		}
		domain := *t.old.Domains[old]
		if domain.Owner >= 0 {
			domain.Owner = int32(t.links[domain.Owner])
		}
		domain.Division, t.Lost[unit] = t.division(domain.Division, func(f *fbs.FeatureT) bool { return t.keysFeature(d, f) })
		t.Domains[d.Index] = &domain
	}
}

func (t *translation) translateShapes(asked int) {
	t.shapes = slices.Repeat(Map{-1}, len(t.old.Shapes))
	for i, was := range t.old.Shapes {
		shape := t.shape(was)
		if shape == nil {
			continue
		}
		if _, err := closure.Thaw(t.graph, shape); err != nil { // one of its joins is gone
			continue
		}
		t.shapes[i], t.Shapes = len(t.Shapes), append(t.Shapes, shape)
		if i < asked {
			t.Asked++
		}
	}
}

// shape renumbers a shape, or returns nil if a table or a column of it is gone.
func (t *translation) shape(was *fbs.ShapeT) *fbs.ShapeT {
	shape := &fbs.ShapeT{Scale: was.Scale}
	for _, r := range was.Relations {
		table := At(t.Tables, r.Relation)
		if table < 0 || len(r.Factors) != len(t.old.Relations[r.Relation].Sizes) {
			return nil
		}
		shape.Relations = append(shape.Relations, &fbs.ShapeRelationT{Relation: uint32(table), Factors: r.Factors})
	}
	for _, c := range was.Comparisons {
		if int(max(c.LeftRel, c.RightRel)) >= len(was.Relations) || schema.Op(c.Op) > schema.GreaterOrEqual {
			return nil
		}
		left, right := At(t.valid[was.Relations[c.LeftRel].Relation], c.LeftColumn), At(t.valid[was.Relations[c.RightRel].Relation], c.RightColumn)
		if left < 0 || right < 0 {
			return nil
		}
		moved := *c
		moved.LeftColumn, moved.RightColumn = uint32(left), uint32(right)
		shape.Comparisons = append(shape.Comparisons, &moved)
	}
	if len(shape.Comparisons) == 0 || len(shape.Relations) > coding.MaxShapeTables {
		return nil
	}
	return shape
}

// translateForest lets the other child of a node that has lost one take its place.
func (t *translation) translateForest() {
	for table := range t.graph.Tables {
		t.Forest = append(t.Forest, decompose.Node{Table: table})
	}
	t.nodes = slices.Repeat(Map{-1}, len(t.old.Tree))
	standing := slices.Clone(t.nodes)
	for i, n := range t.old.Tree {
		switch {
		case n.Relation >= 0:
			if table := t.Tables[n.Relation]; table >= 0 && !slices.Contains(standing, table) {
				standing[i], t.Forest[table].Cost = table, float64(n.Cost)
			}
		case standing[n.Left] < 0 || standing[n.Right] < 0:
			standing[i] = max(standing[n.Left], standing[n.Right])
		default:
			standing[i], t.nodes[i] = len(t.Forest), len(t.Forest)
			t.Forest = append(t.Forest, decompose.Node{
				Table: -1, Left: standing[n.Left], Right: standing[n.Right], Dependence: float64(n.Dependence), Cost: float64(n.Cost),
			})
		}
	}
}

func (t *translation) translateTable(old, table int) {
	was, declared := t.old.Relations[old], &t.graph.Schema.Tables[table]
	r := *was
	r.Space, r.Name, r.Omitted, r.Columns = declared.Namespace, declared.Name, declared.Omitted, make([]*fbs.ColumnT, len(declared.Columns))
	for i, c := range t.valid[old] {
		if c < 0 {
			continue
		}
		column := *was.Columns[i]
		column.Name = declared.Columns[c].Name
		if column.Placement == fbs.PlacementKey || column.Placement == fbs.PlacementHub {
			link := At(t.links, column.Link)
			if link < 0 { // the values were its hub's
				column.Placement, column.Histogram, link = fbs.PlacementLeaf, nil, 0
			}
			column.Link = uint32(link)
		}
		r.Columns[c] = &column
	}
	var lost bool
	r.Division, lost = t.division(was.Division, func(f *fbs.FeatureT) bool { return t.tableFeature(old, f) })
	t.Lost[table] = t.Lost[table] || lost || slices.Contains(r.Columns, nil) ||
		slices.ContainsFunc(t.graph.LinksOf[table], func(l *keys.Link) bool { return t.Links[l.Index] == nil })
	t.Relations[table] = &r
}
