package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseSize reads a number of bytes, such as "4096", "256KiB" or "1.5 MB". K, M
// and G, alone or with iB, are powers of 1024; with B they are powers of 1000.
func ParseSize(text string) (int64, error) {
	units := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
	}
	text = strings.TrimSpace(text)
	suffix := strings.TrimLeft(text, "0123456789.")
	n, err := strconv.ParseFloat(strings.TrimSuffix(text, suffix), 64)
	unit, known := units[strings.ToLower(strings.TrimSpace(suffix))]
	if err != nil || !known || n*unit >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is not a size such as 4096, 256KiB or 1.5MiB", text)
	}
	return int64(n * unit), nil
}
