package schema

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// The limits on a schema.
const (
	// MaxTables bounds the work of passes that look at every pair of tables.
	MaxTables = 4096
	// MaxColumns is PostgreSQL's own limit on the width of a table.
	MaxColumns = 1600
)

// QualifiedName returns the table's name for messages, after its namespace if
// it has one.
func (t *Table) QualifiedName() string {
	if t.Namespace == "" {
		return t.Name
	}
	return t.Namespace + "." + t.Name
}

// Validate reports the first thing that makes s unusable: an index out of range,
// a name that is empty or repeated, a malformed key, or too many tables or
// columns. Names that differ only in case are distinct, as quoted names are.
func (s *Schema) Validate() error {
	if s == nil {
		return errors.New("there is no schema")
	}
	if len(s.Tables) > MaxTables {
		return fmt.Errorf("the schema has %d tables; the limit is %d", len(s.Tables), MaxTables)
	}
	seen := make(map[[2]string]bool, len(s.Tables))
	for i := range s.Tables {
		t := &s.Tables[i]
		if err := t.validate(); err != nil {
			return fmt.Errorf("table %q: %w", t.QualifiedName(), err)
		}
		name := [2]string{cmp.Or(t.Namespace, "public"), t.Name} // as in PostgreSQL
		if seen[name] {
			return fmt.Errorf("table %q is declared twice", t.QualifiedName())
		}
		seen[name] = true
	}
	for i, fk := range s.ForeignKeys {
		if err := s.validateForeignKey(fk); err != nil {
			return fmt.Errorf("foreign key %d: %w", i, err)
		}
	}
	return nil
}

func (t *Table) validate() error {
	if t.Name == "" || !isText(t.QualifiedName()) {
		return errors.New("the name is empty or is not text")
	}
	if len(t.Columns) > MaxColumns {
		return fmt.Errorf("it has %d columns; the limit is %d", len(t.Columns), MaxColumns)
	}
	names := slices.Clone(t.Omitted)
	for _, c := range t.Columns {
		if c.Type > Text {
			return fmt.Errorf("column %q has the unknown type %d", c.Name, c.Type)
		}
		names = append(names, c.Name)
	}
	slices.Sort(names)
	for i, name := range names {
		if name == "" || !isText(name) {
			return fmt.Errorf("the column name %q is empty or is not text", name)
		}
		if i > 0 && name == names[i-1] {
			return fmt.Errorf("column %q is declared twice", name)
		}
	}
	for _, key := range t.Unique {
		if err := t.validateKey(key); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) validateKey(columns []int) error {
	if len(columns) == 0 {
		return errors.New("a key has no columns")
	}
	for i, c := range columns {
		if c < 0 || c >= len(t.Columns) {
			return fmt.Errorf("a key's column index %d is out of range", c)
		}
		if slices.Contains(columns[:i], c) {
			return fmt.Errorf("a key repeats column %q", t.Columns[c].Name)
		}
	}
	return nil
}

func (s *Schema) validateForeignKey(fk ForeignKey) error {
	for _, key := range []Key{fk.From, fk.To} {
		if key.Table < 0 || key.Table >= len(s.Tables) {
			return fmt.Errorf("table index %d is out of range", key.Table)
		}
		t := &s.Tables[key.Table]
		if err := t.validateKey(key.Columns); err != nil {
			return fmt.Errorf("table %q: %w", t.QualifiedName(), err)
		}
	}
	if from, to := len(fk.From.Columns), len(fk.To.Columns); from != to {
		return fmt.Errorf("%d columns reference %d", from, to)
	}
	return nil
}

// isText reports whether SQL can spell name.
func isText(name string) bool { return utf8.ValidString(name) && !strings.ContainsRune(name, 0) }
