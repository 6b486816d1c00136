package inspect

import (
	"cmp"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

// Found is a join that nothing declared, and the evidence for it.
type Found struct {
	From string `json:"from"`
	To   string `json:"to"`
	Why  string `json:"why"` // a key of reasons
	// Matched is the share of From's rows that had a partner when the join was found.
	Matched float64 `json:"matched"`
}

// foundJoin is a Found as the compiler records it.
type foundJoin struct {
	Keys    [2]schema.Key `json:"keys"`
	Why     string        `json:"why"`
	Matched float64       `json:"matched"`
}

var reasons = map[string]string{
	"partition":   "a partition declares it",
	"view":        "a view joins them",
	"statement":   "a recorded statement joins them",
	"name":        "its name points at the key",
	"values":      "the key has its values",
	"range":       "it fits the key's range",
	"polymorphic": "the type beside it names the table",
	"composite":   "it has the columns of the key",
	"shared":      "they are keys of one name",
}

func (r *reader) readFound() error {
	for i, j := range r.recipe.Found {
		to, hasTo := r.keyName(j.Keys[0])
		from, hasFrom := r.keyName(j.Keys[1])
		if !hasTo || !hasFrom {
			return corrupt("found join %d is malformed", i+1)
		}
		r.Found = append(r.Found, Found{from, to, j.Why, j.Matched})
	}
	return nil
}

func (r *reader) keyName(k schema.Key) (string, bool) {
	if k.Table < 0 || k.Table >= len(r.model.Relations) || len(k.Columns) == 0 {
		return "", false
	}
	link := &fbs.LinkT{Relation: uint32(k.Table)}
	for _, c := range k.Columns {
		if c < 0 || c >= len(r.model.Relations[k.Table].Columns) {
			return "", false
		}
		link.Columns = append(link.Columns, uint32(c))
	}
	return r.linkName(link), true
}

func (p printer) found(joins []Found) {
	if len(joins) > 0 {
		p.line("\nFound joins\n  from\tto\tmatched\twhy")
	}
	for _, j := range joins {
		p.line("  %s\t%s\t%.1f%%\t%s", j.From, j.To, 100*j.Matched, cmp.Or(reasons[j.Why], label.Name(j.Why)))
	}
}
