package catalog_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/catalog"
	"github.com/glue-cardest/glue/internal/testing/tiny"
)

func open(t *testing.T, damage func(*fbs.ModelT)) (*catalog.Catalog, error) {
	t.Helper()
	file, err := artifact.Load(tiny.Artifact(t, 1))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	damage(file.Model)
	damaged, err := artifact.Encode(file.Model, false)
	if err != nil {
		t.Fatal(err)
	}
	c, err := catalog.Load(damaged)
	if err != nil {
		return nil, err
	}
	return c, c.Load()
}

func TestLinksHoldTheMeanFanouts(t *testing.T) {
	c, err := open(t, func(*fbs.ModelT) {})
	if err != nil {
		t.Fatal(err)
	}
	books := c.Tables[slices.IndexFunc(c.Tables, func(t *catalog.Table) bool { return t.Name == "books" })]
	author := books.Columns[1].Link
	// Five books have one of four authors, and one has none.
	if d := author.Domain; books.Total != 6 || author.Fanouts[0] != 1.25 || author.Fanouts[d.Null()] != 1 || d.Joinable[d.Null()] != 0 {
		t.Errorf("%v books have the fanouts %v", books.Total, author.Fanouts)
	}
	if editor := &books.Columns[2]; editor.KeyDomain() != author.Domain || books.Columns[3].KeyDomain() != nil || math.Abs(editor.NotNull()-5.0/6) > 1e-9 {
		t.Error("the editor is not a key of the authors' domain with one NULL")
	}
}

func TestPartsThatDisagreeAreCorrupt(t *testing.T) {
	for name, damage := range map[string]func(*fbs.ModelT){
		"a link's table":    func(m *fbs.ModelT) { m.Links[0].Relation = 99 },
		"a link's column":   func(m *fbs.ModelT) { m.Links[0].Columns = []uint32{99} },
		"a hub's regions":   func(m *fbs.ModelT) { m.Domains[0].Sizes = []uint32{3, 1} },
		"a table's regions": func(m *fbs.ModelT) { m.Relations[0].Sizes = nil },
		"a column's type":   func(m *fbs.ModelT) { m.Relations[0].Columns[1].Kind = 99 },
		"a column's values": func(m *fbs.ModelT) { m.Relations[0].Columns[1].Histogram = nil },
	} {
		if _, err := open(t, damage); !errors.Is(err, artifact.ErrCorrupt) {
			t.Errorf("damage to %s gives %v", name, err)
		}
	}
}
