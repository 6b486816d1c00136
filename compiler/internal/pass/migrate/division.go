package migrate

import (
	"encoding/binary"
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/cells"
)

// Used returns the features that a division of a Model, which may be nil, splits on.
func Used(d *fbs.DivisionT) (used []*fbs.FeatureT) {
	if d == nil {
		return nil
	}
	met := make([]bool, len(d.Features))
	for in := (cells.Reader{Data: d.Nodes}); len(in.Data) > 0; {
		if code := in.Next(); code > 0 && !met[(code-1)/2] {
			met[(code-1)/2], used = true, append(used, d.Features[(code-1)/2])
		}
	}
	return used
}

// division keeps the features that renumber accepts. It is lost if it splits on another.
func (t *translation) division(was *fbs.DivisionT, renumber func(*fbs.FeatureT) bool) (_ *fbs.DivisionT, lost bool) {
	if was == nil {
		return nil, false
	}
	d, features := &fbs.DivisionT{Bounds: was.Bounds, Threshold: was.Threshold}, slices.Repeat(Map{-1}, len(was.Features))
	for i, old := range was.Features {
		f := *old
		kept := f.Weight >= 0 && f.Weight < 1e9 && renumber(&f)
		if kept {
			features[i], d.Features = len(d.Features), append(d.Features, &f)
		}
	}
	for in := (cells.Reader{Data: was.Nodes}); len(in.Data) > 0; {
		code := in.Next()
		if code > 0 {
			if code > 2*uint64(len(features)) || features[(code-1)/2] < 0 {
				return nil, true
			}
			code = 1 + 2*uint64(features[(code-1)/2]) + (code-1)%2
		}
		d.Nodes = binary.AppendUvarint(d.Nodes, code)
	}
	return d, false
}

func setSubject(f *fbs.FeatureT, m Map) bool {
	subject := At(m, f.Subject)
	f.Subject = uint32(subject)
	return subject >= 0
}

func (t *translation) tableFeature(old int, f *fbs.FeatureT) bool {
	table := t.Tables[old]
	switch f.Kind {
	case fbs.FeatureKindAttribute, fbs.FeatureKindFrequency:
		return len(f.Path) == 0 && setSubject(f, t.valid[old])
	case fbs.FeatureKindClosure:
		found := len(f.Path) == 0 && setSubject(f, t.shapes)
		return found && slices.ContainsFunc(t.Shapes[f.Subject].Relations, func(r *fbs.ShapeRelationT) bool { return int(r.Relation) == table })
	default:
		return t.hidden(f, table, nil)
	}
}

func (t *translation) keysFeature(d *keys.Domain, f *fbs.FeatureT) bool {
	if f.Kind == fbs.FeatureKindAttribute {
		return len(f.Path) == 0 && int(f.Subject) < len(d.Links[0].Columns)
	}
	return t.hidden(f, -1, d)
}

// hidden renumbers a feature whose path starts in a table or else in a domain, if that still follows the links.
func (t *translation) hidden(f *fbs.FeatureT, table int, domain *keys.Domain) bool {
	path := f.Path
	f.Path = nil
	for _, old := range path {
		if At(t.links, old) < 0 {
			return false
		}
		switch l := t.graph.Links[t.links[old]]; {
		case l.Table == table:
			table, domain = -1, l.Domain
		case l.Domain == domain:
			table, domain = l.Table, nil
		default:
			return false
		}
		f.Path = append(f.Path, uint32(t.links[old]))
	}
	switch {
	case table < 0 || len(path) == 0:
		return false
	case f.Kind == fbs.FeatureKindNeighbour && !setSubject(f, t.valid[t.old.Links[path[len(path)-1]].Relation]):
		return false
	case f.Kind == fbs.FeatureKindSide && !setSubject(f, t.nodes):
		return false
	}
	return slices.Contains(followed, f.Kind) && (&feature.Store{Forest: t.Forest}).Computes(table, f)
}

// followed are the kinds of feature that have a path.
var followed = []fbs.FeatureKind{fbs.FeatureKindFanout, fbs.FeatureKindNeighbour, fbs.FeatureKindSide}
