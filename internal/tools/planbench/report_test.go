package main

import (
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
)

func TestReport(t *testing.T) {
	query := func(line int, times ...int) measurement {
		m := measurement{Statement: sqlfile.Statement{Line: line}, worst: 7, planning: [exact]time.Duration{100e3, 130e3}}
		for planner, tenths := range times {
			m.times[planner] = time.Duration(tenths) * time.Second / 10
		}
		return m
	}
	got := report([]suite{{"s", []measurement{query(1, 10, 10, 10), query(2, 10, 2, 2), query(3, 1, 3, 1)}}}, options{timeout: time.Second})
	for _, want := range []string{
		"| s | 3 | 2 | 1.10 s | 0.50 s | 0.30 s | 75% | 1 / 0 / 0 | 1 / 1 |",
		"| s | 100 µs | 130 µs | +30 µs |",
		"| s, line 3 | 100 ms | 300 ms | 100 ms | 7 | estimates |",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the report lacks %q:\n%s", want, got)
		}
	}
}
