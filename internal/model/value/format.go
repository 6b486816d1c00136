package value

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/glue-cardest/glue/schema"
)

// Format returns a spelling of a key's value that Parse and PostgreSQL read
// back. Text has no keys, and gives "".
func Format(t schema.Type, key uint64) string {
	v := KeyInt(key)
	switch t {
	case schema.Integer:
		return strconv.FormatInt(v, 10)
	case schema.Decimal:
		return formatDecimal(KeyFloat(key))
	case schema.Boolean:
		return strconv.FormatBool(v != 0)
	case schema.Date:
		return formatInstant(v, time.Unix(v*secondsPerDay, 0), "-01-02")
	case schema.Timestamp:
		return formatInstant(v, time.UnixMicro(v), "-01-02 15:04:05.999999")
	default:
		return ""
	}
}

func formatDecimal(f float64) string {
	// PostgreSQL prints a double without an exponent in this range.
	const minPlain, maxPlain = 1e-4, 1e15
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size == 0 || minPlain <= size && size < maxPlain:
		return strconv.FormatFloat(f, 'f', -1, 64)
	default:
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
}

// formatInstant prints the instant at, unless its count v stands for an infinity.
func formatInstant(v int64, at time.Time, layoutAfterYear string) string {
	switch v {
	case math.MaxInt64:
		return "infinity"
	case math.MinInt64:
		return "-infinity"
	}
	at = at.UTC()
	year, era := at.Year(), ""
	if year <= 0 {
		year, era = 1-year, " BC"
	}
	return fmt.Sprintf("%04d%s%s", year, at.Format(layoutAfterYear), era)
}
