// Package inspect describes an artifact: as a Report, which is also its JSON
// form, as text, and as an HTML page. Names are spelled as in SQL.
package inspect

import (
	"encoding/json"
	"fmt"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/internal/model/region"
)

// Report is what an artifact holds. It does not refer to the artifact's memory.
type Report struct {
	Model      string   `json:"model"`
	Version    uint32   `json:"version"`
	Size       int64    `json:"size"`
	PlainSize  int64    `json:"plain_size"`
	Compressed bool     `json:"compressed"`
	Options    Options  `json:"options"`
	Origin     *Origin  `json:"origin,omitempty"` // nil for a model of files
	Tables     []*Table `json:"tables"`
	Tree       []Node   `json:"tree"` // in preorder, one tree after another
	Domains    []Domain `json:"domains"`
	Found      []Found  `json:"found_joins"`
	Shapes     []string `json:"shapes"` // as SQL; hidden columns number them from 1
	Bytes      Bytes    `json:"bytes"`
}

// Options are those that the artifact was built with.
type Options struct {
	Preset      string  `json:"preset"`
	Budget      int64   `json:"budget,omitempty"`  // 0 for the preset's
	Regions     int     `json:"regions,omitempty"` // likewise
	Alpha       float64 `json:"alpha"`
	Beta        float64 `json:"beta"`
	Gamma       float64 `json:"gamma"`
	Seed        uint64  `json:"seed"`
	NoDiscovery bool    `json:"no_discovery,omitempty"`
	Schema      string  `json:"schema"` // a hash of the tables, columns and keys
}

// recipe is what a report shows of the compiler's record of its options.
type recipe struct {
	Options
	Weights [3]float64  `json:"weights"`
	Found   []foundJoin `json:"found"`
	Leaves  []string    `json:"leaves"` // by table; "" where the compiler chose
	Used    [][]int     `json:"used"`   // by table, the columns that the workload filters on
}

// reader fills in a Report.
type reader struct {
	packed int64 // the bytes without a layout
	*Report
	model  *fbs.ModelT
	atlas  *region.Atlas
	recipe recipe
}

// New describes an open artifact, and calls it by the given name.
func New(name string, f *artifact.File) (*Report, error) {
	atlas, err := region.New(f.Model)
	if err != nil {
		return nil, err
	}
	r := reader{model: f.Model, packed: f.PackedSize, atlas: atlas, Report: &Report{
		Model: name, Version: f.Model.Version, Size: f.Size, PlainSize: f.PlainSize, Compressed: f.Compressed,
		Tables: []*Table{}, Tree: []Node{}, Domains: []Domain{}, Found: []Found{}, Shapes: []string{},
	}}
	r.Origin = originOf(f.Model.Origin)
	for _, step := range []func() error{r.readRecipe, r.readTables, r.readTree, r.readDomains, r.readFound, r.readShapes, r.weigh} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return r.Report, nil
}

func (r *reader) readRecipe() error {
	if err := json.Unmarshal([]byte(r.model.Recipe), &r.recipe); err != nil {
		return corrupt("its options: %w", err)
	}
	r.Options = r.recipe.Options
	r.Options.Alpha, r.Options.Beta, r.Options.Gamma = r.recipe.Weights[0], r.recipe.Weights[1], r.recipe.Weights[2]
	return nil
}

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %w", artifact.ErrCorrupt, fmt.Errorf(format, args...))
}

func total(counts []uint32) (sum int64) {
	for _, n := range counts {
		sum += int64(n)
	}
	return sum
}
