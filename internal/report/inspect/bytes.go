package inspect

import (
	"encoding/binary"
	"math"

	"github.com/klauspost/compress/zstd"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/internal/format/artifact"
)

// part is a kind of content.
type part int

const (
	valuesPart part = iota
	histogramsPart
	samplesPart
	matricesPart
	classesPart
	directoriesPart
	divisionsPart
	statisticsPart
	shapesPart
	layoutPart
	structurePart
	parts
)

var partNames = [parts]string{
	"listed values", "histogram counts", "sampled rows", "fanout matrices", "fanout classes",
	"key directories", "divisions", "sizes and statistics", "measured shapes", "layout", "names and structure",
}

// structureRatio is about what names, offsets and FlatBuffers tables compress to.
const structureRatio = 0.3

// Bytes says where the bytes go. Each list adds up to the file's size. For the
// plain form the shares are exact; for the compressed one they are estimates.
type Bytes struct {
	Parts []Share `json:"by_part"`
	// Tables counts a directory for the table that its domain is named after.
	// The last has no name: it is the structure and the layout, which count for no table.
	Tables []Share `json:"by_table"`
}

// Share is the bytes of a part or a table.
type Share struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`

	parts [parts]int64 // of a table
}

// scales weighs streams by table and part.
type scales struct {
	packer  *zstd.Encoder // nil for the plain form
	weights [][parts]float64
	plain   int64 // the streams' bytes
}

func (r *reader) weigh() (err error) {
	s := scales{weights: make([][parts]float64, len(r.Tables)+1)}
	ratio := 1.0
	if r.Compressed {
		ratio = structureRatio
		s.packer, err = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
		if err != nil {
			return err
		}
	}
	for i, t := range r.model.Relations {
		s.addTable(uint32(i), t)
	}
	for i, d := range r.model.Domains {
		table := r.atlas.Key(i).Relation
		s.addHistogram(table, directoriesPart, directoriesPart, d.Keys)
		s.add(table, directoriesPart, d.Exact)
		s.add(table, statisticsPart, words(d.Sizes))
		s.addDivision(table, d.Division)
	}
	for _, l := range r.model.Links {
		s.addCells(l.Relation, matricesPart, l.Matrix)
		s.addCells(l.Relation, classesPart, l.Classes)
		s.addCells(l.Relation, classesPart, l.Unmatched)
		s.add(l.Relation, directoriesPart, l.Exact)
	}
	for _, shape := range r.model.Shapes {
		for _, t := range shape.Relations {
			s.add(t.Relation, shapesPart, t.Factors)
		}
	}
	s.weights[len(r.Tables)][structurePart] = ratio * float64(max(1, r.packed-s.plain))
	if !r.Compressed {
		s.weights[len(r.Tables)][layoutPart] = float64(r.Size - r.packed)
	}
	r.apportion(s.weights)
	return nil
}

// apportion scales the weights to the file. It rounds their running sum, so that no byte is lost.
func (r *Report) apportion(weights [][parts]float64) {
	all := 0.0
	for _, byPart := range weights {
		for _, w := range byPart {
			all += w
		}
	}
	r.Bytes = Bytes{Parts: make([]Share, parts), Tables: make([]Share, len(weights))}
	sum, given := 0.0, int64(0)
	for t, byPart := range weights {
		table := &r.Bytes.Tables[t]
		if t < len(r.Tables) {
			table.Name = r.Tables[t].Name
		}
		for p, w := range byPart {
			sum += w
			n := int64(math.Round(sum/all*float64(r.Size))) - given
			given, table.Bytes, table.parts[p] = given+n, table.Bytes+n, n
			r.Bytes.Parts[p] = Share{Name: partNames[p], Bytes: r.Bytes.Parts[p].Bytes + n}
		}
	}
}

// add takes a compressed stream to be as small as its entropy or its repeats allow.
func (s *scales) add(table uint32, p part, streams ...[]byte) {
	for _, data := range streams {
		size := len(data)
		s.plain += int64(size)
		if s.packer != nil && size > 0 {
			size = min(size, artifact.PackedSize(data), len(s.packer.EncodeAll(data, nil)))
		}
		s.weights[table][p] += float64(size)
	}
}

func (s *scales) addTable(table uint32, t *fbs.RelationT) {
	s.add(table, statisticsPart, words(t.Sizes), t.Pairs)
	s.add(table, samplesPart, words(t.Sampled))
	s.addDivision(table, t.Division)
	for _, sum := range t.Sums {
		s.add(table, statisticsPart, words(sum.Sizes))
	}
	for _, c := range t.Columns {
		s.addHistogram(table, valuesPart, histogramsPart, c.Histogram)
		s.add(table, samplesPart, c.Sample)
		s.add(table, statisticsPart, c.Clustering)
		s.addHistogram(table, statisticsPart, statisticsPart, c.Profile)
	}
}

func (s *scales) addHistogram(table uint32, axis, counts part, h *fbs.HistogramT) {
	if h != nil {
		s.add(table, axis, h.Values, h.Text, h.Gaps)
		s.addCells(table, counts, h.Rows)
	}
}

func (s *scales) addCells(table uint32, p part, c *fbs.CellsT) {
	if c != nil {
		s.add(table, p, c.Lengths, c.Columns, c.Counts)
	}
}

func (s *scales) addDivision(table uint32, d *fbs.DivisionT) {
	if d != nil {
		s.add(table, divisionsPart, d.Nodes, d.Bounds)
	}
}

// words returns a vector as the artifact stores it.
func words(vector []uint32) (data []byte) {
	for _, v := range vector {
		data = binary.LittleEndian.AppendUint32(data, v)
	}
	return data
}
