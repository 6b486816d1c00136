package infer

import (
	"slices"

	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

const (
	// maxProbes measures a share to within about 3 in 100.
	maxProbes = 1024
	// The share of rows that must find a partner. Real keys dangle, so a telling
	// name needs only most of them.
	minNamed, minUnnamed = 0.5, 0.9
	// Without a telling name, a few values prove little: small integers are in
	// every serial key. Integers must also stretch over much of the key's range.
	minTexts, minIntegers, minSpread = 3, 20, 0.5
)

// proposal is a foreign key, and the evidence for it.
type proposal struct {
	schema.ForeignKey
	link      naming.Link
	contained float64 // the share of the rows whose value the key has
	spread    float64 // how much of the key's range they cover
}

// propose returns the foreign keys that could reference a key of a table.
func propose(samples []*sample, table int, k *key) []proposal {
	var proposals []proposal
	parent := samples[table]
	for i, child := range samples {
		for _, p := range child.matches(parent, k.columns) {
			if i == table && child.mirrors(p.From.Columns[0], k.columns[0]) {
				continue
			}
			p.From.Table, p.To = i, schema.Key{Table: table, Columns: k.columns}
			suffices := p.weigh(child, parent, k)
			if suffices {
				proposals = append(proposals, p)
			}
		}
	}
	return proposals
}

// matches returns the columns whose types and names allow them to reference a key.
func (s *sample) matches(parent *sample, key []int) []proposal {
	sameType := func(c, k int) bool { return s.table.Columns[c].Type == parent.table.Columns[k].Type }
	if len(key) > 1 {
		p := proposal{link: naming.SameName}
		for _, k := range key {
			c := slices.Index(s.names.Columns, parent.names.Columns[k])
			if c < 0 || !sameType(c, k) || slices.Contains(p.From.Columns, c) {
				return nil
			}
			p.From.Columns = append(p.From.Columns, c)
		}
		return []proposal{p}
	}
	var proposals []proposal
	for c, name := range s.names.Columns {
		link, t := parent.names.LinkTo(key[0], name), s.table.Columns[c].Type
		if link == naming.SameName && t != schema.Text && key[0] > 0 && !naming.HoldsKey(name) {
			continue // a measure that is unique by chance
		}
		if sameType(c, key[0]) && (link != naming.Unrelated || !s.names.Identifies(c) && (t == schema.Text || t == schema.Integer && naming.HoldsKey(name))) {
			proposals = append(proposals, proposal{ForeignKey: schema.ForeignKey{From: schema.Key{Columns: []int{c}}}, link: link})
		}
	}
	return proposals
}

// mirrors reports whether a column is the key of its own row in most rows that
// have it, which makes it another name for the row rather than a reference.
func (s *sample) mirrors(column, key int) bool {
	balance := 0
	for _, r := range s.rows {
		switch r.words[column] {
		case null:
		case r.words[key]:
			balance++
		default:
			balance--
		}
	}
	return balance > 0 || column == key
}

// weigh measures the evidence in the values, and reports whether it suffices.
func (p *proposal) weigh(child, parent *sample, k *key) bool {
	probes, hits := child.probe(p.From.Columns, k)
	if probes == 0 { // the few values that it has are all outside the key's sample
		return p.link == naming.TableName
	}
	p.contained = float64(hits) / float64(probes)
	switch {
	case len(k.columns) > 1:
		return p.contained >= minUnnamed
	case p.link != naming.Unrelated:
		return p.contained >= minNamed
	case p.contained < minUnnamed:
		return false
	}
	column := p.From.Columns[0]
	low, high, distinct := child.span(column)
	if child.table.Columns[column].Type == schema.Text {
		return distinct >= minTexts
	}
	keyLow, keyHigh, _ := parent.span(k.columns[0])
	p.spread = (high - low + 1) / (keyHigh - keyLow + 1)
	return distinct >= minIntegers && p.spread >= minSpread && (k.columns[0] == 0 || parent.names.Identifies(k.columns[0]))
}

// probe looks up sampled rows among a key's hashes.
func (s *sample) probe(columns []int, k *key) (probes, hits int) {
	for _, r := range s.rows {
		hash, whole := r.hashOf(columns)
		if !whole || hash > k.limit {
			continue
		}
		if _, found := slices.BinarySearch(k.hashes, hash); found {
			hits++
		}
		probes++
		if probes == maxProbes {
			break
		}
	}
	return probes, hits
}
