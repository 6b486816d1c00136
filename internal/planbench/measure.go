package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glue-cardest/glue/internal/sqlfile"
)

const (
	// topSpeed is more rows a second than one PostgreSQL process can join and count.
	// A query whose result alone would take past the timeout is not run.
	topSpeed = 50e6
	// A plan's time is the best of runs runs, or of as many as start within patience.
	runs     = 3
	patience = 300 * time.Millisecond
	// plannings is how many planning times a query's median is taken from.
	plannings = 9

	queryCanceled = "57014"
)

// measurement is one query under each planner. A run time of the timeout means that it was cancelled.
type measurement struct {
	sqlfile.Statement
	plans    [planners]string
	times    [planners]time.Duration
	planning [exact]time.Duration
	worst    float64 // Glue's largest q-error among the sub-plans
}

func (b *bench) measure(ctx context.Context, statement sqlfile.Statement) (m measurement, err error) {
	m.Statement = statement
	for planner, session := range b.sessions {
		// A prepared statement keeps its plan, so that running it leaves planning out.
		if _, err := session.Exec(ctx, "DEALLOCATE ALL; RESET statement_timeout; PREPARE q AS "+m.SQL); err != nil {
			return m, err
		}
		if m.plans[planner], err = explain(ctx, session, "(COSTS OFF) EXECUTE q"); err != nil {
			return m, err
		}
	}
	v := b.referee.verdict()
	if m.worst = v.worst; v.count != m.Count {
		return m, fmt.Errorf("the true count is given as %.0f, but the files have %.0f", m.Count, v.count)
	}
	if err := b.timePlanning(ctx, &m); err != nil {
		return m, err
	}
	for planner, plan := range m.plans {
		if first := slices.Index(m.plans[:], plan); first < planner {
			m.times[planner] = m.times[first]
		} else if m.times[planner], err = b.timeRuns(ctx, b.sessions[planner], m.Count); err != nil {
			return m, err
		}
	}
	return m, nil
}

func explain(ctx context.Context, session *pgx.Conn, what string) (string, error) {
	rows, _ := session.Query(ctx, "EXPLAIN "+what) // CollectRows returns the error
	lines, err := pgx.CollectRows(rows, pgx.RowTo[string])
	return strings.Join(lines, "\n"), err
}

// timePlanning takes turns between the planners, so that a busy spell falls on both.
func (b *bench) timePlanning(ctx context.Context, m *measurement) error {
	var times [exact][]time.Duration
	for i := range plannings * exact {
		plan, err := explain(ctx, b.sessions[i%exact], "(COSTS OFF, SUMMARY) "+m.SQL)
		if err != nil {
			return err
		}
		_, text, _ := strings.Cut(plan, "Planning Time: ")
		took, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if err != nil {
			return err
		}
		times[i%exact] = append(times[i%exact], took)
	}
	for planner := range times {
		m.planning[planner] = median(times[planner])
	}
	return nil
}

func (b *bench) timeRuns(ctx context.Context, session *pgx.Conn, want float64) (time.Duration, error) {
	best := b.timeout
	if want > topSpeed*b.timeout.Seconds() {
		return best, nil
	}
	if _, err := session.Exec(ctx, fmt.Sprint("SET statement_timeout = ", b.timeout.Milliseconds())); err != nil {
		return 0, err
	}
	for i, began := 0, time.Now(); i < runs && time.Since(began) < patience; i++ {
		var count float64
		start := time.Now()
		err := session.QueryRow(ctx, "EXECUTE q").Scan(&count)
		best = min(best, time.Since(start))
		if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == queryCanceled {
			break
		} else if err != nil {
			return 0, err
		} else if count != want {
			return 0, fmt.Errorf("the query returned %.0f, not %.0f", count, want)
		}
	}
	return best, nil
}

func median(times []time.Duration) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(times))[len(times)/2]
}
