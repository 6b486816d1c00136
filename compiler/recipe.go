package compiler

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/glue-cardest/glue/compiler/internal/pass/discover"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/label"
	"github.com/glue-cardest/glue/schema"
)

// maxRegions bounds Options.Regions: a hub has its owner's regions and as many more.
const maxRegions = 8191

// recipe is a build's options resolved against its schema. The artifact keeps it, as JSON, for updates.
type recipe struct {
	Preset  Preset     `json:"preset"`
	Budget  int64      `json:"budget,omitempty"`
	Regions int        `json:"regions,omitempty"`
	Weights [3]float64 `json:"weights"`
	Seed    uint64     `json:"seed,omitempty"`
	Leaves  []Leaf     `json:"leaves"` // by table
	// Used has, by table, the columns that the workload filters on.
	Used [][]int `json:"used"`
	// Namespaces and Tables are what was chosen from a server.
	Namespaces []string `json:"namespaces,omitempty"`
	Tables     []string `json:"tables,omitempty"`
	// Schema is a hash of the tables, columns and keys.
	Schema string `json:"schema"`

	// Format version 2 adds the rest. Partial says that DDL from outside the source left some of it out.
	Partial bool `json:"partial,omitempty"`
	Leaf    Leaf `json:"leaf,omitempty"` // of a new table
	// Joins are those of the workload, and Asked counts its shapes, which are the model's first.
	Joins [][2]schema.Key `json:"joins,omitempty"`
	Asked int             `json:"asked,omitempty"`
	// Found are the joins that nothing declared, unless the build had NoDiscovery.
	Found       []discover.Join `json:"found,omitempty"`
	NoDiscovery bool            `json:"no_discovery,omitempty"`
	// Withheld are excluded columns that the model lacks, in case they come back.
	Withheld []columnName `json:"withheld,omitempty"`
	// Added has, by table, the regions that updates have added. Unsettled has the share of its
	// rows that they have changed since the tables that it joins were last divided again.
	Added     map[int]int     `json:"added,omitempty"`
	Unsettled map[int]float32 `json:"unsettled,omitempty"`
}

var leafKinds = map[Leaf][]fbs.LeafKind{
	AutoLeaf:      {fbs.LeafKindHistogram, fbs.LeafKindSPN, fbs.LeafKindSample},
	HistogramLeaf: {fbs.LeafKindHistogram},
	SPNLeaf:       {fbs.LeafKindSPN},
	SampleLeaf:    {fbs.LeafKindSample},
}

// Validate refuses options that are wrong whatever the schema.
func (o *Options) Validate() error {
	if _, ok := presets[cmp.Or(o.Preset, Balanced)]; !ok {
		return fmt.Errorf("unknown preset %q; use oltp, balanced or olap", o.Preset)
	}
	for _, leaf := range append(slices.Sorted(maps.Values(o.Leaves)), o.Leaf) {
		if leafKinds[leaf] == nil {
			return fmt.Errorf("unknown leaf %q; use histogram, spn or sample", leaf)
		}
	}
	for _, weight := range []*float64{o.Alpha, o.Beta, o.Gamma} {
		if weight != nil && (!(*weight >= 0) || math.IsInf(*weight, 0)) {
			return errors.New("alpha, beta and gamma must be finite and not negative")
		}
	}
	if o.Budget < 0 || o.Regions < 0 {
		return errors.New("the budget and the regions must not be negative")
	}
	return nil
}

func newRecipe(o *Options, s *schema.Schema, workload []schema.Shape) (*recipe, error) {
	r := &recipe{Preset: cmp.Or(o.Preset, Balanced), Budget: o.Budget, Regions: min(o.Regions, maxRegions), Seed: o.Seed, Schema: schemaHash(s)}
	r.Namespaces, r.Tables, r.Leaf, r.Joins = o.Namespaces, o.Tables, o.Leaf, keys.Pairs(s, workload)
	r.NoDiscovery = o.NoDiscovery
	w := presets[r.Preset].weights
	r.Weights = [3]float64{*cmp.Or(o.Alpha, &w.Alpha), *cmp.Or(o.Beta, &w.Beta), *cmp.Or(o.Gamma, &w.Gamma)}
	r.Leaves, r.Used = slices.Repeat([]Leaf{o.Leaf}, len(s.Tables)), make([][]int, len(s.Tables))
	for _, name := range slices.Sorted(maps.Keys(o.Leaves)) {
		table, err := findTable(s, name)
		if err != nil {
			return nil, fmt.Errorf("cannot set a leaf: %w", err)
		}
		r.Leaves[table] = o.Leaves[name]
	}
	for _, shape := range workload {
		for _, ref := range shape.Used {
			r.Used[shape.Tables[ref.Rel]] = append(r.Used[shape.Tables[ref.Rel]], ref.Column)
		}
	}
	for table, columns := range r.Used {
		r.Used[table] = slices.Compact(slices.Sorted(slices.Values(columns)))
	}
	return r, nil
}

func schemaHash(s *schema.Schema) string {
	sum := sha256.Sum256([]byte(s.SQL()))
	return hex.EncodeToString(sum[:8])
}

// settings returns the preset, with what the options override.
func (r *recipe) settings() settings {
	s := presets[r.Preset]
	s.weights.Alpha, s.weights.Beta, s.weights.Gamma = r.Weights[0], r.Weights[1], r.Weights[2]
	if r.Budget > 0 {
		s.budget, s.price = r.Budget, 0
	}
	if r.Regions > 0 {
		s.hubRegions, s.smallHubRegions, s.regions, s.gain, s.price = r.Regions, r.Regions, r.Regions, 0, 0
	}
	return s
}

// marks returns a flag for each column of each table.
func marks(s *schema.Schema, columns [][]int) [][]bool {
	flags := make([][]bool, len(s.Tables))
	for i, t := range s.Tables {
		flags[i] = make([]bool, len(t.Columns))
		if columns != nil {
			for _, c := range columns[i] {
				flags[i][c] = true
			}
		}
	}
	return flags
}

func findTable(s *schema.Schema, name string) (int, error) {
	var names []string
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, t := range s.Tables {
			if equal(t.Name, name) || equal(t.Namespace+"."+t.Name, name) {
				return i, nil
			}
			names = append(names, t.Name)
		}
	}
	return 0, fmt.Errorf("unknown table %q%s", name, label.Hint(name, names))
}
