package figures

import "testing"

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0), "0"}, {Number(2.5), "2.5"}, {Number(1234.56789), "1234.57"}, {Number(99999.97), "100000"},
		{Number(123456789.6), "123456790"}, {Number(1e22), "10000000000000000000000"}, {Number(1.5e-9), "0.0000000015"},
		{Size(1023), "1023 B"}, {Size(1536), "1.5 KiB"}, {Size(1<<20 - 1), "1 MiB"},
		{Nanoseconds(2749), "2.75 µs"}, {Nanoseconds(312.4), "312 ns"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
