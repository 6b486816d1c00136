package main

import (
	"errors"
	"testing"
)

func TestStopwatchCyclesAndCountsAllocations(t *testing.T) {
	const queries = 4
	var kept []byte
	calls := 0
	l, err := newStopwatch(0, false).measure(queries, func(i int) error {
		if i != calls%queries {
			return errors.New("the queries are out of turn")
		}
		calls++
		if i == 0 {
			kept = make([]byte, 64)
		}
		return nil
	})
	if err != nil || kept == nil || l.Rounds != minRounds || l.AllocsPerOp != 1.0/queries {
		t.Errorf("got %+v, %v; want %d rounds and one allocation in each", l, err, minRounds)
	}
}
