package columnar

import (
	"encoding/hex"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/glue-cardest/glue/internal/model/value"
	"github.com/glue-cardest/glue/schema"
)

const (
	// julianEpoch is the Julian day of 1970-01-01, for INT96 timestamps.
	julianEpoch = 2_440_588
	// maxScale is PostgreSQL's, and bounds the length of a decimal's spelling.
	maxScale = 1000
	// maxDigits is how many digits always fit in an int64.
	maxDigits = 18
)

// Column is a column at the top of a file's schema.
type Column struct {
	Name string
	Type schema.Type // the one that suits it
	// Unfit, unless empty, says what the column holds that no type suits.
	Unfit string
	// Nested says that it has no single value a row, and cannot be read.
	Nested bool
	// Wide says that it holds integers, of which some may not fit in an Integer.
	Wide bool

	leaf int
	key  func(Value) uint64         // in Type; nil where only text is exact
	text func([]byte, Value) []byte // nil where the key is exact
}

// Key returns a value's key in a type, if that needs no conversion.
func (c *Column) Key(t schema.Type, v Value) (uint64, bool) {
	if t != c.Type || c.key == nil {
		return 0, false
	}
	return c.key(v), true
}

// AppendText appends a value as PostgreSQL would spell it.
func (c *Column) AppendText(b []byte, v Value) []byte {
	if c.text != nil {
		return c.text(b, v)
	}
	return append(b, value.Format(c.Type, c.key(v))...)
}

func describe(column *parquet.Column) Column {
	c := Column{Name: column.Name(), Type: schema.Text, leaf: column.Index()}
	if !column.Leaf() || column.Repeated() {
		c.Unfit, c.Nested = "nested values", true
		return c
	}
	c.setPhysical(column.Type().Kind())
	if logical := column.Type().LogicalType(); logical != nil && logical.Value != nil {
		c.setLogical(logical.Value, column.Type().Kind())
	}
	return c
}

func (c *Column) setIntegers(t schema.Type, get func(Value) int64) {
	c.Type, c.key = t, func(v Value) uint64 { return value.IntKey(get(v)) }
}

func (c *Column) setPhysical(kind parquet.Kind) {
	switch kind {
	case parquet.Boolean:
		c.setIntegers(schema.Boolean, func(v Value) int64 { return int64(v.Byte()) })
	case parquet.Int32:
		c.setIntegers(schema.Integer, func(v Value) int64 { return int64(v.Int32()) })
	case parquet.Int64:
		c.setIntegers(schema.Integer, Value.Int64)
	case parquet.Int96:
		c.setIntegers(schema.Timestamp, func(v Value) int64 {
			words := v.Int96()
			return (int64(int32(words[2]))-julianEpoch)*value.MicrosPerDay + nanosToMicros(int64(words[1])<<32|int64(words[0]))
		})
	case parquet.Float: // through its shortest spelling, so that 0.1 is the 0.1 of a query
		c.Type, c.text = schema.Decimal, func(b []byte, v Value) []byte { return strconv.AppendFloat(b, float64(v.Float()), 'g', -1, 32) }
	case parquet.Double:
		c.Type, c.key = schema.Decimal, func(v Value) uint64 { return value.FloatKey(v.Double()) }
	default:
		c.Unfit, c.text = "binary values", func(b []byte, v Value) []byte { return append(b, v.ByteArray()...) }
	}
}

func (c *Column) setLogical(logical format.LogicalTypeValue, kind parquet.Kind) {
	switch l := logical.(type) {
	case *format.StringType, *format.EnumType:
		c.Unfit = ""
	case *format.NullType:
		c.Type, c.Unfit = schema.Text, ""
	case *format.UUIDType:
		c.Unfit, c.text = "", appendUUID
	case *format.DateType:
		c.setIntegers(schema.Date, days)
	case *format.TimestampType:
		c.setIntegers(schema.Timestamp, micros(l.Unit))
	case *format.DecimalType:
		c.setDecimal(l, kind)
	case *format.IntType:
		switch {
		case l.IsSigned:
		case kind == parquet.Int32:
			c.setIntegers(schema.Integer, func(v Value) int64 { return int64(v.Uint32()) })
		default:
			c.Wide, c.key, c.text = true, nil, func(b []byte, v Value) []byte { return strconv.AppendUint(b, v.Uint64(), 10) }
		}
	default:
		c.Unfit = "values of type " + logical.String()
	}
}

// days reads the extremes as the infinities, which is how DuckDB writes those.
func days(v Value) int64 {
	switch n := v.Int32(); {
	case n == math.MaxInt32:
		return math.MaxInt64
	case n <= -math.MaxInt32:
		return math.MinInt64
	default:
		return int64(n)
	}
}

// micros reads what lies at or past the ends of the range as the infinities.
func micros(unit format.TimeUnit) func(Value) int64 {
	limit, convert := int64(math.MaxInt64), func(n int64) int64 { return n }
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		limit, convert = math.MaxInt64/1000, func(n int64) int64 { return n * 1000 }
	case *format.NanoSeconds:
		convert = nanosToMicros
	}
	return func(v Value) int64 {
		switch n := v.Int64(); {
		case n >= limit:
			return math.MaxInt64
		case n <= -limit:
			return math.MinInt64
		default:
			return convert(n)
		}
	}
}

// nanosToMicros rounds ties to even, as reading the same time from text does.
func nanosToMicros(n int64) int64 {
	even := n / 2000 * 2
	return even + int64(math.RoundToEven(float64(n-even*1000)/1000))
}

func appendUUID(b []byte, v Value) []byte {
	for i, id := 0, v.ByteArray(); i < len(id); i++ {
		if i == 4 || i == 6 || i == 8 || i == 10 {
			b = append(b, '-')
		}
		b = hex.AppendEncode(b, id[i:i+1])
	}
	return b
}

// setDecimal reads through the digits, which rounds just as reading text does.
func (c *Column) setDecimal(d *format.DecimalType, kind parquet.Kind) {
	scale := int(d.Scale)
	if scale < 0 || scale > maxScale {
		c.Unfit, c.Nested = "decimals of scale "+strconv.Itoa(scale), true
		return
	}
	c.Type, c.Unfit, c.key = schema.Decimal, "", nil
	if scale == 0 {
		c.Type, c.Wide = schema.Integer, d.Precision > maxDigits
	}
	c.text = func(b []byte, v Value) []byte {
		digits, negative := strings.CutPrefix(unscaled(v, kind), "-")
		if negative {
			b = append(b, '-')
		}
		if scale == 0 {
			return append(b, digits...)
		}
		digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
		point := len(digits) - scale
		return append(append(append(b, digits[:point]...), '.'), digits[point:]...)
	}
}

// unscaled spells a decimal without its point.
func unscaled(v Value, kind parquet.Kind) string {
	switch kind {
	case parquet.Int32:
		return strconv.Itoa(int(v.Int32()))
	case parquet.Int64:
		return strconv.FormatInt(v.Int64(), 10)
	default: // big-endian, in two's complement
		b := v.ByteArray()
		n := new(big.Int).SetBytes(b)
		if len(b) > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		return n.String()
	}
}
