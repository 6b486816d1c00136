package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/glue-cardest/glue/internal/format/cells"
	"github.com/glue-cardest/glue/internal/format/inplace"
	"github.com/glue-cardest/glue/internal/model/kernel"
	"github.com/glue-cardest/glue/internal/model/valueset"
	"github.com/glue-cardest/glue/schema"
)

// column is some rows and their histogram.
type column struct {
	*Histogram
	*rand.Rand
	valueset.Arena
	line     []valueset.Literal // ascending; the rows have only some of these
	values   []int              // the places in line that they do have
	bucketOf []uint32           // by value, and last for NULL
	rows     [][2]int           // value and region
	regions  int
}

func drawLine(kind, n int) (line []valueset.Literal) {
	words := make([]string, n)
	for i := range n {
		words[i] = strconv.FormatInt(int64(i*i), 7)
	}
	slices.Sort(words)
	for i, word := range words {
		line = append(line, [...][]valueset.Literal{integers(int64(i - 9)), decimals(float64(i*i) / 8), texts(word)}[kind]...)
	}
	return line
}

// drawColumn lists one in so many of a column's values.
func drawColumn(t *testing.T, r *rand.Rand, listOneIn int) *column {
	c := &column{Rand: r, line: drawLine(r.IntN(3), 4+r.IntN(4<<r.IntN(10))), regions: 1 + r.IntN(1<<r.IntN(8))}
	for i := 1; i < len(c.line)-1; i += 1 + r.IntN(2) {
		c.values = append(c.values, i)
	}
	var listed []valueset.Literal
	gaps, bucket := []uint32{}, uint32(0)
	for i, at := range c.values {
		if i > 0 && i < len(c.values)-1 && r.IntN(listOneIn) > 0 {
			gaps[len(gaps)-1]++
			c.bucketOf = append(c.bucketOf, bucket)
			continue
		}
		if i > 0 && gaps[len(gaps)-1] > 0 {
			bucket++
		}
		listed, gaps, c.bucketOf = append(listed, c.line[at]), append(gaps, 0), append(c.bucketOf, bucket)
		bucket++
	}
	c.bucketOf = append(c.bucketOf, bucket)
	var buckets, regions []uint32
	for i := range len(c.bucketOf) * (1 + r.IntN(20)) {
		row := [2]int{i % len(c.bucketOf), r.IntN(c.regions)}
		c.rows, buckets, regions = append(c.rows, row), append(buckets, c.bucketOf[row[0]]), append(regions, uint32(row[1]))
	}
	axis, err := DecodeAxis(listed[0].Type, encode(listed, gaps[:len(gaps)-1]))
	if err != nil {
		t.Fatal(err)
	}
	sizes := make([]uint32, c.regions)
	for _, region := range regions {
		sizes[region]++
	}
	decoded := New(axis, cells.Tally(buckets, axis.Buckets(), regions, c.regions), kernel.Inverse(sizes), RoomAmong(1+r.IntN(1000)))
	c.Histogram = new(Histogram)
	if inplace.Read(inplace.Write(decoded.Arrays), c.Arrays) != nil || !c.Holds(axis.Type, c.regions, decoded.inverse) {
		t.Fatal("the histogram is not read as it was written")
	}
	return c
}

// drawSet returns a few points and ranges, with ends that rows may lack.
func (c *column) drawSet() valueset.Set {
	mark := c.Mark()
	for range 1 + c.IntN(1<<c.IntN(4)) {
		lo := c.IntN(len(c.line))
		below, _, _ := c.line[lo].Cuts(c.Type)
		_, above, _ := c.line[lo+c.IntN(2)*c.IntN(len(c.line)-lo)].Cuts(c.Type)
		if c.Type == schema.Text && c.IntN(4) == 0 {
			above.Side = valueset.AfterPrefix
		}
		c.Add(below, above)
	}
	set := c.Collect(mark)
	if c.IntN(4) == 0 {
		return c.Complement(set)
	}
	return set
}

func (c *column) holds(s valueset.Set, value int) bool {
	if value == len(c.values) {
		return s.Null
	}
	below, above, _ := c.line[c.values[value]].Cuts(c.Type)
	return slices.ContainsFunc(s.Intervals, func(v valueset.Interval) bool {
		return valueset.Compare(v.Lo, below) <= 0 && valueset.Compare(above, v.Hi) <= 0
	})
}

func forColumns(t *testing.T, listOneIn int, test func(*column)) {
	r := rand.New(rand.NewPCG(uint64(listOneIn), 1))
	for range 150 {
		c := drawColumn(t, r, listOneIn)
		for range 20 {
			test(c)
		}
	}
}

func TestListedValuesAreCoveredExactly(t *testing.T) {
	forColumns(t, 1, func(c *column) {
		set, values := c.drawSet(), 0.0
		cover := c.AppendCover(nil, set, 0)
		for v, bucket := range c.bucketOf {
			if share := cover.Share(bucket); (share == 1) != c.holds(set, v) || share != 0 && share != 1 {
				t.Fatalf("%+v takes %v of bucket %d", set, share, bucket)
			} else if v < len(c.values) {
				values += float64(share)
			}
		}
		if c.Values(cover) != values {
			t.Fatalf("%v has %v values, want %v", cover, c.Values(cover), values)
		}
	})
}

func TestCoversAreMonotoneAndMissNoValue(t *testing.T) {
	forColumns(t, 6, func(c *column) {
		wide, beyond := c.drawSet(), float32(c.IntN(2))*c.Newest()
		narrow := c.Intersect(wide, c.drawSet())
		both := c.AppendCover(nil, wide, beyond)
		outer := slices.Clone(both)
		inner := c.AppendCover(both, narrow, beyond)[len(outer):]
		checkCover(t, &c.Axis, inner)
		for v, bucket := range c.bucketOf {
			if in, out := inner.Share(bucket), outer.Share(bucket); in > out*1.000001 || in == 0 && c.holds(narrow, v) {
				t.Fatalf("of bucket %d, %+v takes %v and %+v takes %v", bucket, wide, out, narrow, in)
			}
		}
		if !slices.Equal(both, outer) {
			t.Fatalf("appending changed %v into %v", outer, both)
		}
	})
}

func TestOneValueTakesOneSlot(t *testing.T) {
	forColumns(t, 6, func(c *column) {
		v := c.IntN(len(c.values))
		below, above, _ := c.line[c.values[v]].Cuts(c.Type)
		want := Cover{{c.bucketOf[v], c.bucketOf[v] + 1, 1 / float32(c.Distinct(int(c.bucketOf[v])))}}
		if got := c.AppendCover(nil, c.Between(below, above), 1); !slices.Equal(got, want) {
			t.Fatalf("%v has the cover %v, want %v", c.line[c.values[v]], got, want)
		}
		_, above, _ = c.line[c.values[len(c.values)-1]].Cuts(c.Type)
		past := c.Between(above, valueset.Cut{Side: valueset.Top})
		if got := c.Rows(c.AppendCover(nil, past, c.Newest())); math.Abs(got-1) > 1e-6 || len(c.AppendCover(nil, past, 0)) != 0 {
			t.Fatalf("the values past the greatest have %v rows", got)
		}
	})
}

func TestApplyAgreesWithTheRows(t *testing.T) {
	forColumns(t, 3, func(c *column) {
		cover, rows := c.AppendCover(nil, c.drawSet(), 0), 0.0
		passing, sizes := make([]float64, c.Width()), make([]float64, c.Width())
		for _, row := range c.rows {
			share := float64(cover.Share(c.bucketOf[row[0]]))
			passing[row[1]], sizes[row[1]], rows = passing[row[1]]+share, sizes[row[1]]+1, rows+share
		}
		v := kernel.Make(c.regions)
		for r := range v {
			v[r] = 0.5
		}
		c.Apply(v, v, cover, kernel.Make(c.regions))
		for r, got := range v {
			if want := 0.5 * passing[r] / max(1, sizes[r]); math.Abs(float64(got)-want) > 1e-6 || (got == 0) != (want == 0) {
				t.Fatalf("%v, %d rows: region %d has %v, want %v", cover, len(c.rowStarts), r, got, want)
			}
		}
		if math.Abs(c.Rows(cover)-rows) > 1e-6*rows || c.Total() != float64(len(c.rows)) {
			t.Fatalf("%v has %v rows of %v, want %v of %d", cover, c.Rows(cover), c.Total(), rows, len(c.rows))
		}
	})
}

func TestBoundsHoldTheirRows(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		c := drawColumn(t, r, 3)
		bounds, nulls := c.Bounds(c.regions), make([]bool, c.regions)
		for _, row := range c.rows {
			nulls[row[1]] = nulls[row[1]] || row[0] == len(c.values)
			if !c.holds(bounds[row[1]], row[0]) {
				t.Fatalf("%+v lacks value %d", bounds[row[1]], row[0])
			}
		}
		for region, set := range bounds {
			if set.Null != nulls[region] || c.holds(set, 0) != slices.Contains(c.rows, [2]int{0, region}) {
				t.Fatalf("region %d is within less than %+v", region, set)
			}
		}
	}
}
