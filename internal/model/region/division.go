package region

import (
	"fmt"
	"slices"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/model/split"
	"github.com/glue-cardest/glue/internal/model/valueset"
)

// maxRegions is the most that the runtime accepts. It bounds the depth of a box.
const maxRegions = 1 << 14

// Division is a decoded tree of splits.
type Division struct {
	// Features are the columns that it splits on, in the order of their first splits.
	Features []Feature

	regions []*step // the last step into each; nil where there is no split
}

// Feature is a visible or hidden column.
type Feature struct {
	Name   string `json:"name"` // for a hidden column, words such as "rows of pets by owner_id"
	Hidden bool   `json:"hidden"`
	Splits int    `json:"splits"`

	axis axis
}

// Condition is one side of a box.
type Condition struct {
	Text   string `json:"text"` // such as "3 < age <= 12", "kind <> 'dog' or NULL"
	Hidden bool   `json:"hidden"`
}

// step is the way from a split to one of its children.
type step struct {
	parent      *step
	feature     int
	equal, left bool
	bound       valueset.Literal
}

// Regions returns the number of regions.
func (d *Division) Regions() int { return len(d.regions) }

// Box returns the conditions that all of a region's items meet, and no others do,
// starting at the root. There are none for the only region, or one that does not exist.
func (d *Division) Box(region int) []Condition {
	if region < 0 || region >= len(d.regions) {
		return nil
	}
	var path []*step
	for s := d.regions[region]; s != nil; s = s.parent {
		path = append(path, s)
	}
	var order []int
	spans := map[int]*span{}
	for _, s := range slices.Backward(path) {
		if spans[s.feature] == nil {
			spans[s.feature], order = new(span), append(order, s.feature)
		}
		spans[s.feature].narrow(s)
	}
	box := make([]Condition, len(order))
	for i, feature := range order {
		f := &d.Features[feature]
		box[i] = Condition{Text: spans[feature].words(f.Name, f.axis), Hidden: f.Hidden}
	}
	return box
}

func decode(u unit, frozen *fbs.DivisionT, regions int) (*Division, error) {
	if frozen == nil && regions <= 1 {
		return &Division{regions: make([]*step, regions)}, nil
	}
	if frozen == nil {
		return nil, fmt.Errorf("it is missing, for %d regions", regions)
	}
	nodes, err := split.Nodes(frozen, maxRegions)
	if err != nil {
		return nil, err
	}
	if len(nodes) != 2*regions-1 {
		return nil, fmt.Errorf("it has %d regions and %d sizes", (len(nodes)+1)/2, regions)
	}
	b := builder{unit: u, frozen: frozen.Features, byIndex: map[int]int{}, byName: map[Feature]int{}, open: []*step{nil}}
	for _, n := range nodes {
		if err := b.add(n); err != nil {
			return nil, err
		}
	}
	return &b.Division, nil
}

// builder makes a Division from its nodes in preorder.
type builder struct {
	Division
	unit    unit
	frozen  []*fbs.FeatureT
	byIndex map[int]int     // from frozen to Features
	byName  map[Feature]int // a side of one table is the same column as the fanout into it
	open    []*step         // into the nodes to come, the next one last
}

func (b *builder) add(n split.Node) error {
	into := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	if n.Region {
		b.regions = append(b.regions, into)
		return nil
	}
	feature, err := b.feature(n.Feature)
	if err != nil {
		return fmt.Errorf("feature %d: %w", n.Feature, err)
	}
	bound, err := b.Features[feature].axis.decode(n.Bound)
	if err != nil {
		return fmt.Errorf("a bound on %s: %w", b.Features[feature].Name, err)
	}
	b.Features[feature].Splits++
	for _, left := range []bool{false, true} {
		b.open = append(b.open, &step{parent: into, feature: feature, equal: n.Equal, left: left, bound: bound})
	}
	return nil
}

func (b *builder) feature(index int) (int, error) {
	if at, met := b.byIndex[index]; met {
		return at, nil
	}
	f, err := b.unit.describe(b.frozen[index])
	if err != nil {
		return 0, err
	}
	if _, met := b.byName[f]; !met {
		b.byName[f], b.Features = len(b.Features), append(b.Features, f)
	}
	b.byIndex[index] = b.byName[f]
	return b.byName[f], nil
}
