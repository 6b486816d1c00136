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

	"github.com/glue-cardest/glue/internal/sql/sqlfile"
)

const (
	// topSpeed is more rows a second than one PostgreSQL process can join and count.
	// A query whose result alone would take past the timeout is not run.
	topSpeed = 50e6
	// rounds is the most runs of one plan.
	rounds = 5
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
		if _, err := session.Exec(ctx, "DEALLOCATE ALL; PREPARE q AS "+m.SQL); err != nil {
			return m, err
		}
		m.plans[planner], err = explain(ctx, session, "(COSTS OFF) EXECUTE q")
		if err != nil {
			return m, err
		}
	}
	v := b.referee.verdict()
	m.worst = v.worst
	if v.count != m.Count {
		return m, fmt.Errorf("the true count is given as %.0f, but the files have %.0f", m.Count, v.count)
	}
	if err := b.timePlanning(ctx, &m); err != nil {
		return m, err
	}
	err = b.timePlans(ctx, &m)
	return m, err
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

// timePlans runs each different plan in turn, for some rounds, and keeps its best time.
func (b *bench) timePlans(ctx context.Context, m *measurement) error {
	m.times = [planners]time.Duration{b.timeout, b.timeout, b.timeout}
	if m.Count > topSpeed*b.timeout.Seconds() {
		return nil
	}
	for round, began := 0, time.Now(); round == 0 || m.deserves(round, time.Since(began), b.timeout); round++ {
		for planner, plan := range m.plans {
			if first := slices.Index(m.plans[:], plan); first < planner {
				m.times[planner] = m.times[first]
				continue
			}
			took, err := b.timeRun(ctx, b.sessions[planner], m.Count)
			if err != nil {
				return err
			}
			m.times[planner] = min(m.times[planner], took)
		}
	}
	return nil
}

// deserves reports whether a query gets another round. Noise matters only between different plans.
func (m *measurement) deserves(round int, spent, timeout time.Duration) bool {
	alike := m.plans[glue] == m.plans[native] && m.plans[exact] == m.plans[native]
	switch {
	case round >= rounds || slices.Min(m.times[:]) >= timeout:
		return false
	case alike:
		return spent < timeout/20
	}
	return round < 2 || spent < timeout/2 || m.slowed()
}

func (b *bench) timeRun(ctx context.Context, session *pgx.Conn, want float64) (time.Duration, error) {
	script := fmt.Sprintf("SET LOCAL statement_timeout = %d; EXECUTE q", b.timeout.Milliseconds())
	start := time.Now()
	results, err := session.PgConn().Exec(ctx, script).ReadAll()
	took := time.Since(start)
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == queryCanceled {
		return b.timeout, nil
	} else if err != nil {
		return 0, err
	}
	if got := fmt.Sprintf("%s", results[1].Rows); got != fmt.Sprintf("[[%.0f]]", want) {
		return 0, fmt.Errorf("the query returned %s, not a count of %.0f", got, want)
	}
	return took, nil
}

func median(times []time.Duration) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(times))[len(times)/2]
}
