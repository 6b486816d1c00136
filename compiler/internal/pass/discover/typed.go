package discover

import (
	"cmp"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/read/naming"
	"github.com/glue-cardest/glue/schema"
)

// maxTypes bounds the values of a column that names tables.
const maxTypes = 64

// typedReference is a key that some rows of a column refer to, as the column beside it says.
type typedReference struct {
	from, key *column
	rows      uint32
	matched   float64
}

// typedReferences finds the pairs like (subject_type, subject_id) whose types name tables, and marks their ids.
func (f *finder) typedReferences() (found []typedReference) {
	for _, kind := range f.all {
		for _, word := range []string{"type", "kind", "class", "table", "model"} {
			stem, ok := strings.CutSuffix(kind.name, word)
			if !ok || stem == "" || kind.Type != schema.Text || kind.Len() > maxTypes {
				continue
			}
			if id := slices.Index(f.names[kind.table].Columns, stem+"id"); id >= 0 && !f.isOwnKey(f.columns[kind.table][id]) {
				found = append(found, f.parents(kind, f.columns[kind.table][id])...)
			}
		}
	}
	return found
}

// parents returns the keys that a column's types name, that of the most rows first. Orphans may be many.
func (f *finder) parents(kind, id *column) (found []typedReference) {
	counts, covered := kind.Counts(), 0
	for i := range kind.Len() {
		class := string(kind.Text(i))
		for _, name := range []string{class, class[strings.LastIndexAny(class, `:\./`)+1:]} {
			meanings := f.lexicon.exactly(f.db.Schema.Tables[id.table].Namespace, naming.Reduce(name))
			at := slices.IndexFunc(meanings, func(m meaning[*column]) bool { return m.key.isPrimary && m.key.Type == id.Type })
			if at < 0 {
				continue
			}
			key := meanings[at].key
			matched := f.matchedWhere(id.key(), key.key(), func(row int) bool { return kind.Codes[row] == uint32(i+1) })
			if matched > 0 {
				found, covered = append(found, typedReference{id, key, counts[i+1], matched}), covered+int(counts[i+1])
				break
			}
		}
	}
	if float64(covered) < most*float64(len(kind.Codes)-int(counts[0])) {
		return nil // the types are not tables, but for a few by chance
	}
	id.isTyped = true
	slices.SortStableFunc(found, func(a, b typedReference) int { return cmp.Compare(b.rows, a.rows) })
	return found
}

// takeTyped joins each typed column to its parents. A column is in one domain, whose hub has the regions
// of one table. So after the first parent it takes only those that have no joins of their own to lose.
func (f *finder) takeTyped(references []typedReference) {
	for _, r := range references {
		if !r.from.refers() || !r.key.joined {
			f.take(Join{[2]schema.Key{r.key.key(), r.from.key()}, polymorphic, r.matched})
		}
	}
}
