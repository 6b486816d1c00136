package count

import (
	"math"

	"github.com/glue-cardest/glue/compiler/internal/pass/dataset"
	"github.com/glue-cardest/glue/compiler/internal/pass/feature"
	"github.com/glue-cardest/glue/compiler/internal/pass/keys"
	"github.com/glue-cardest/glue/internal/model/distinct"
	"github.com/glue-cardest/glue/schema"
)

const (
	// comparedRows bounds the rows that clustering is measured on.
	comparedRows = 1 << 17
	// likeClasses is how many parts of a column's range count as different values for clustering.
	likeClasses = 8
	// maxPairedColumns is the widest table whose pairs of columns are measured, and
	// maxPairWork bounds the pairs times the rows.
	maxPairedColumns = 128
	maxPairWork      = 1 << 26
)

// Clustering returns, by column and link of a table, how much more alike two
// rows of one key are than two rows of one hub region, from 0 to 255.
func (l *Layout) Clustering(table int) [][]byte {
	t := l.Tables[table]
	out := make([][]byte, len(t.Columns))
	var pairs [][][3]uint32
	for _, link := range l.LinksOf[table] {
		pairs = append(pairs, l.siblings(link))
	}
	for c, column := range t.Columns {
		var class func(row uint32) uint32
		for i, rows := range pairs {
			if class == nil && len(rows) > 0 {
				class = classOf(column)
			}
			var ofKey, ofRegion, tiesInKey, tiesAtRandom float64
			for _, r := range rows {
				own := class(r[0])
				ofKey, ofRegion = ofKey+indicator(own == class(r[1])), ofRegion+indicator(own == class(r[2]))
				code := column.Codes[r[0]]
				tiesInKey, tiesAtRandom = tiesInKey+indicator(code == column.Codes[r[1]]), tiesAtRandom+indicator(code == column.Codes[r[0]/2])
			}
			alike := (ofKey - ofRegion) / (float64(len(rows)) - ofRegion + 1)
			if tiesInKey > leastTies*float64(len(rows)) && tiesInKey > tieFactor*tiesAtRandom && alike < 1 { // clumps of like size are fewer than that says
				alike = max(alike, groupsOf(l.LinksOf[table][i]).likeness(column))
			}
			out[c] = append(out[c], byte(math.Round(max(0, alike)*15)*17))
		}
	}
	return out
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func classOf(c *dataset.Column) func(row uint32) uint32 {
	if c.Type == schema.Text || c.Len() < likeClasses {
		return func(row uint32) uint32 { return c.Codes[row] }
	}
	ranks := feature.Ranks(c)
	return func(row uint32) uint32 { return uint32(ranks[c.Codes[row]] * likeClasses) }
}

// siblings returns rows, each with an earlier row of its key and an earlier row of its hub region.
func (l *Layout) siblings(link *keys.Link) (rows [][3]uint32) {
	if link.Distinct == len(link.KeyOf)-link.Nulls {
		return nil
	}
	hub := l.Hubs[link.Domain.Index]
	ofKey, ofRegion := make([]uint32, len(link.Fanout)), make([]uint32, len(hub.Sizes))
	for row, key := range link.KeyOf[:min(len(link.KeyOf), 8*comparedRows)] {
		if key != 0 && ofKey[key] != 0 {
			rows = append(rows, [3]uint32{uint32(row), ofKey[key] - 1, ofRegion[hub.Of[key]] - 1})
			if len(rows) == comparedRows/8 {
				break
			}
		}
		ofKey[key], ofRegion[hub.Of[key]] = uint32(row+1), uint32(row+1)
	}
	return rows
}

// Pairs returns, for each pair of a table's columns, how far they are from one
// determining the other towards independence, from 0 to 255.
func Pairs(t *dataset.Table) (out []byte) {
	n := len(t.Columns)
	if n > maxPairedColumns || n < 2 {
		return nil
	}
	rows := min(t.Rows, maxPairWork/(n*(n-1)/2), 2*comparedRows)
	codes, profiles := make([][]uint32, n), make([]distinct.Profile, n)
	seen := make([]uint32, rows)
	stamp := uint32(0)
	for hi, column := range t.Columns {
		var order, ends []uint32
		codes[hi], order, ends = regroup(column.Codes[:rows], &profiles[hi])
		for lo := range hi {
			pairs, start := 0, uint32(0)
			for _, end := range ends {
				stamp++
				for _, row := range order[start:end] {
					if code := codes[lo][row]; seen[code] != stamp {
						seen[code] = stamp
						pairs++
					}
				}
				start = end
			}
			out = append(out, byte(math.Round(distinct.Independence(&profiles[lo], &profiles[hi], float64(pairs))*51)*5))
		}
	}
	return out
}

// regroup numbers some codes densely, and returns the rows in groups of one code.
func regroup(codes []uint32, profile *distinct.Profile) (dense, order, ends []uint32) {
	numbers := map[uint32]uint32{}
	dense, order = make([]uint32, len(codes)), make([]uint32, len(codes))
	for row, code := range codes {
		number, ok := numbers[code]
		if !ok {
			number = uint32(len(ends))
			numbers[code], ends = number, append(ends, 0)
		}
		dense[row] = number
		ends[number]++
	}
	start := uint32(0)
	for i, rows := range ends {
		profile.Add(1, float64(rows))
		ends[i], start = start, start+rows
	}
	for row, number := range dense {
		order[ends[number]] = uint32(row)
		ends[number]++
	}
	return dense, order, ends
}
