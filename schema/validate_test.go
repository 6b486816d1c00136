package schema

import (
	"strings"
	"testing"
)

func validSchema() *Schema {
	return &Schema{
		Tables: []Table{
			{Name: "a", Columns: []Column{{"id", Integer}, {"ID", Text}}, Unique: [][]int{{0}}},
			{Name: "b", Columns: []Column{{"a", Integer}}},
		},
		ForeignKeys: []ForeignKey{{Key{1, []int{0}}, Key{0, []int{0}}}},
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	if err := validSchema().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Schema){
		"4097 tables":                  func(s *Schema) { s.Tables = make([]Table, 4097) },
		"1601 columns":                 func(s *Schema) { s.Tables[0].Columns = make([]Column, 1601) },
		`"public.a" is declared twice`: func(s *Schema) { s.Tables[1].Namespace, s.Tables[1].Name = "public", "a" },
		`"id" is declared twice`:       func(s *Schema) { s.Tables[0].Omitted = []string{"id"} },
		"empty":                        func(s *Schema) { s.Tables[0].Name = "" },
		"not text":                     func(s *Schema) { s.Tables[0].Columns[0].Name = "\x00" },
		"unknown type":                 func(s *Schema) { s.Tables[0].Columns[0].Type = Text + 1 },
		"no columns":                   func(s *Schema) { s.Tables[0].Unique[0] = nil },
		"repeats":                      func(s *Schema) { s.Tables[0].Unique[0] = []int{1, 1} },
		"column index -1":              func(s *Schema) { s.ForeignKeys[0].From.Columns[0] = -1 },
		"table index 2":                func(s *Schema) { s.ForeignKeys[0].To.Table = 2 },
		"1 columns reference 2":        func(s *Schema) { s.ForeignKeys[0].To.Columns = []int{0, 1} },
	} {
		s := validSchema()
		spoil(s)
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
