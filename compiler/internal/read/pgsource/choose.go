package pgsource

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/internal/sql/sqltree"
	"github.com/glue-cardest/glue/schema"
)

// match returns the indexes of the names that a user's name can mean: those equal
// to it, else those that SQL would fold it to, else those equal in any case.
func match(names []string, name string) []int {
	itself := func(s *string) string { return *s }
	name = sqltree.Truncate(name)
	if !slices.Contains(names, name) {
		name = strings.ToLower(name)
	}
	return sqltree.Candidates(names, name, itself)
}

func inNamespaces(relations []*relation, wanted []string) ([]*relation, error) {
	if len(wanted) == 0 {
		return relations, nil
	}
	var names []string
	for _, r := range relations {
		names = append(names, r.Namespace)
	}
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	kept := map[string]bool{}
	for _, name := range wanted {
		found := match(names, name)
		if len(found) == 0 {
			return nil, fmt.Errorf("the database has no tables in a schema %q%s", name, label.Hint(name, names))
		}
		for _, i := range found {
			kept[names[i]] = true
		}
	}
	return slices.DeleteFunc(relations, func(r *relation) bool { return !kept[r.Namespace] }), nil
}

// surviving drops the chosen schemas and tables that the database lacks. A list of which
// nothing would be left stays as it is, since an empty one chooses everything.
func surviving(relations []*relation, namespaces, tables []string) (_, _ []string) {
	keep := func(names []string, isGone func(string) bool) []string {
		if left := slices.DeleteFunc(slices.Clone(names), isGone); len(left) > 0 {
			return left
		}
		return names
	}
	namespaces = keep(namespaces, func(name string) bool {
		_, err := inNamespaces(slices.Clone(relations), []string{name})
		return err != nil
	})
	relations, _ = inNamespaces(slices.Clone(relations), namespaces) // the caller meets the same error
	bare, _ := namesOf(relations)
	return namespaces, keep(tables, func(name string) bool { return len(match(bare, name))+len(matchQualified(relations, name)) == 0 })
}

func namesOf(relations []*relation) (bare, qualified []string) {
	for _, r := range relations {
		bare, qualified = append(bare, r.Name), append(qualified, r.String())
	}
	return bare, qualified
}

// find resolves [SCHEMA.]NAME to a relation that can be read whole. A bare name
// that several schemas have means the one in public.
func find(relations []*relation, name string) (*relation, error) {
	bare, qualified := namesOf(relations)
	found := match(bare, name)
	if public := match(qualified, "public."+name); len(found) > 1 && len(public) == 1 {
		found = public
	}
	if len(found) == 0 {
		found = matchQualified(relations, name)
	}
	switch {
	case len(found) > 1:
		return nil, fmt.Errorf("table %q is ambiguous: it could be %q or %q", name, qualified[found[0]], qualified[found[1]])
	case len(found) == 0:
		return nil, fmt.Errorf("unknown table %q in the database%s", name, label.Hint(name, append(bare, qualified...)))
	}
	r := relations[found[0]]
	if err := r.obstacle(); err != nil {
		return nil, fmt.Errorf("cannot read table %q: %w", r, err)
	}
	return r, nil
}

// matchQualified tries every dot as the end of the schema's name, since names may hold dots too.
func matchQualified(relations []*relation, name string) (found []int) {
	for dot, c := range name {
		if c != '.' {
			continue
		}
		namespaces, names := make([]string, len(relations)), make([]string, len(relations))
		for i, r := range relations {
			namespaces[i] = r.Namespace
		}
		for _, i := range match(namespaces, name[:dot]) {
			names[i] = relations[i].Name
		}
		if rest := name[dot+1:]; rest != "" {
			found = append(found, match(names, rest)...)
		}
	}
	return found
}

// obstacle says why the role cannot see all rows of a relation, or is nil.
func (r *relation) obstacle() error {
	switch {
	case !r.Readable:
		return errors.New("the role lacks SELECT on it or USAGE on its schema")
	case r.Filtered:
		return errors.New("row-level security hides rows from the role, which needs BYPASSRLS")
	}
	return nil
}

// choose returns the named relations or, without names, the tables that can be read whole.
func (s *Source) choose(relations []*relation, names []string) ([]*relation, error) {
	chosen := map[*relation]bool{}
	for _, name := range names {
		r, err := find(relations, name)
		if err != nil {
			return nil, err
		}
		chosen[r] = true
	}
	for _, r := range relations {
		if len(names) > 0 || !r.Ordinary {
			continue
		}
		if err := r.obstacle(); err != nil {
			s.notef("table %q is left out: %v", r, err)
		} else {
			chosen[r] = true
		}
	}
	if len(chosen) == 0 {
		return nil, errors.New(strings.Join(append([]string{"the database has no table to read"}, s.Notes...), "\n  "))
	}
	return slices.DeleteFunc(relations, func(r *relation) bool { return !chosen[r] }), nil
}

// adopt finds each table and column of a declared schema on the server.
func (s *Source) adopt(ctx context.Context, declared *schema.Schema, all []*relation) (err error) {
	s.Schema = declared
	relations := make([]*relation, len(declared.Tables))
	for i := range relations {
		if relations[i], err = find(all, declared.Tables[i].QualifiedName()); err != nil {
			return err
		}
	}
	if err := s.hold(ctx, relations); err != nil {
		return err
	}
	s.Partial = slices.ContainsFunc(all, func(r *relation) bool { return r.Ordinary && !slices.Contains(relations, r) })
	for i, r := range relations {
		columns, err := r.findColumns(declared.Tables[i].Columns)
		if err != nil {
			return fmt.Errorf("table %q: %w", r, err)
		}
		s.plan(&declared.Tables[i], r, columns)
		s.Partial = s.Partial || len(columns)+len(declared.Tables[i].Omitted) < len(r.columns)
	}
	return nil
}

func (r *relation) findColumns(declared []schema.Column) (columns []column, err error) {
	var names []string
	for _, c := range r.columns {
		names = append(names, c.Name)
	}
	for _, c := range declared {
		switch found := match(names, c.Name); {
		case len(found) == 0:
			return nil, fmt.Errorf("the server has no column %q%s", c.Name, label.Hint(c.Name, names))
		case len(found) > 1:
			return nil, fmt.Errorf("column %q is ambiguous: it could be %q or %q", c.Name, names[found[0]], names[found[1]])
		case !r.columns[found[0]].Readable:
			return nil, fmt.Errorf("the role lacks SELECT on column %q", c.Name)
		default:
			columns = append(columns, r.columns[found[0]])
		}
	}
	return columns, nil
}
