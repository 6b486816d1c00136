package value

import (
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/glue-cardest/glue/schema"
)

// spellings maps each type's canonical spellings to others of the same value.
var spellings = map[schema.Type]map[string][]string{
	schema.Integer: {
		"0":                    {"-0", "+000"},
		"1000":                 {" +1000\t", "1_000", "0x3E8", "0o1750", "0b_1111101000"},
		"9223372036854775807":  {"0x7fffffffffffffff"},
		"-9223372036854775808": {"-0x8000000000000000"},
	},
	schema.Decimal: {
		"0": {"-0.0", "0e9"}, "0.5": {".5", "+5E-1"}, "1000": {"1000.", "1_000.0"}, "1e+300": {"1e300"},
		"NaN": {"nan"}, "Infinity": {"inf", "+INFINITY"}, "-Infinity": {"-inf"},
	},
	schema.Boolean: {"true": {"t", "TRUE", "yes", "Y", "on", " 1 "}, "false": {"f", "No", "of", "off", "0"}},
	schema.Date: {
		"2012-02-29":    {"2012-2-29", "20120229", "2012-02-29 23:59:59-08", "2012-02-29T00:00Z", "2012-02-29 AD"},
		"0001-02-29 BC": {"0001-02-29 10:00 bc"},
		"1970-01-01":    {"epoch"}, "5874897-12-31": nil, "infinity": {"+Infinity"}, "-infinity": nil,
	},
	schema.Timestamp: {
		"2014-09-11 00:00:00": {
			"2014-09-11", "2014-09-11T00:00", "2014-09-10 24:00:00", "2014-09-10 23:59:60", "2014-09-11 0:00:00 UTC",
			"2014-09-11 05:30:00+05:30", "2014-09-11 05:30 +0530", "2014-09-10 16:00:00-08", "2014-09-10 23:59:59.9999999Z",
			"2014-09-11 00:19:32+00:19:32",
		},
		"1969-12-31 23:59:59.000002": {"1969-12-31 23:59:59.0000015", "1969-12-31 23:59:59.0000025"},
		"0044-03-15 12:00:00.5 BC":   {"0044-03-15 13:00:00.50+01 BC"},
		"infinity":                   nil, "-infinity": nil,
	},
}

func TestSpellings(t *testing.T) {
	for typ, values := range spellings {
		for want, others := range values {
			for _, s := range append(others, want) {
				if key, ok := Parse(typ, s); !ok || Format(typ, key) != want {
					t.Errorf("%v %q: got %q, %v; want %q", typ, s, Format(typ, key), ok, want)
				}
				if n := testing.AllocsPerRun(5, func() { Parse(typ, s) }); n > 0 {
					t.Errorf("%v %q: %v allocations", typ, s, n)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for typ, list := range map[schema.Type]string{
		schema.Integer:   "| |-|1.0|1e3|1 2|_1|1_|1__0|0x|0b2|--1|9223372036854775808|-9223372036854775809|18446744073709551617",
		schema.Decimal:   "|.|e1|1e|1,5|1e999|0x1p2|1_.5|infini",
		schema.Boolean:   "|o|2|truee",
		schema.Date:      "|2013-02-29|1900-02-29|2013-13-01|2013-04-31|2013-00-10|0000-01-01|03/04/2020|12-01-01|2013|2013-01-01x|5874898-01-01",
		schema.Timestamp: "|2013-01-01T|2013-01-01 24:00:01|2013-01-01 10:60|2013-01-01 10|2013-01-01 10:00+16|300000-01-01|now",
		schema.Text:      "a",
	} {
		for s := range strings.SplitSeq(list, "|") {
			if key, ok := Parse(typ, s); ok {
				t.Errorf("%v %q was read as %s", typ, s, Format(typ, key))
			}
		}
	}
}

func TestParseInvertsFormat(t *testing.T) {
	const firstDay = -2_440_588 // 4714-11-24 BC
	rapid.Check(t, func(t *rapid.T) {
		for typ, key := range map[schema.Type]uint64{
			schema.Integer:   rapid.Uint64().Draw(t, "integer"),
			schema.Decimal:   FloatKey(math.Float64frombits(rapid.Uint64().Draw(t, "decimal"))),
			schema.Date:      IntKey(rapid.Int64Range(firstDay, 2e9).Draw(t, "date")),
			schema.Timestamp: IntKey(rapid.Int64Range(firstDay*MicrosPerDay, 9e18).Draw(t, "timestamp")),
		} {
			if got, ok := Parse(typ, Format(typ, key)); !ok || got != key {
				t.Fatalf("%v %q: got %#x, %v; want %#x", typ, Format(typ, key), got, ok, key)
			}
		}
	})
}

func TestOffsetsAgreeWithPackageTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		micros := rapid.Int64Range(-5e16, 2e17).Draw(t, "micros")
		zone := time.FixedZone("", 60*rapid.IntRange(-900, 900).Draw(t, "minutes"))
		s := time.UnixMicro(micros).In(zone).Format(time.RFC3339Nano)
		if key, ok := Parse(schema.Timestamp, s); !ok || KeyInt(key) != micros {
			t.Fatalf("%s: got %d, %v; want %d", s, KeyInt(key), ok, micros)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	for typ, s := range map[schema.Type]string{schema.Integer: "79851", schema.Decimal: "-73.7789", schema.Timestamp: "2014-09-11 14:33:06"} {
		b.Run(typ.String(), func(b *testing.B) {
			for b.Loop() {
				Parse(typ, s)
			}
		})
	}
}
