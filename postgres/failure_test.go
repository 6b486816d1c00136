package postgres_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/serve"
	"github.com/glue-cardest/glue/internal/serve/protocol"
	"github.com/glue-cardest/glue/internal/testing/rig"
)

var logLine = regexp.MustCompile(`glue: .*`)

// watchLog returns a function that gives the lines that the extension has logged since.
func (w *world) watchLog() func() []string {
	start := len(w.cluster.Log())
	return func() []string { return logLine.FindAllString(w.cluster.Log()[start:], -1) }
}

func useSocket(path string) string { return "SET glue.socket = '" + path + "'" }

// mock answers each request with some bytes, and then hangs up or stays silent.
func (w *world) mock(t *testing.T, answer []byte, hangUp bool) string {
	listener := must(rig.Listen(t.Context(), w.cluster, "mock.sock"))(t)
	t.Cleanup(func() { check(t, listener.Close()) })
	converse := func(conn net.Conn) {
		// The backend may leave at any point, so errors here say nothing.
		_, _, _ = protocol.ReadFrame(conn, nil, 1<<20)
		_, _ = conn.Write(answer)
		if !hangUp {
			_, _ = io.Copy(io.Discard, conn)
		}
		_ = conn.Close()
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go converse(conn)
		}
	}()
	return listener.Addr().String()
}

func replyOf(subplans ...protocol.Subplan) []byte {
	return (&protocol.Reply{Subplans: subplans}).Append(nil)
}

func patched(frame []byte, at int, with ...byte) []byte {
	frame = bytes.Clone(frame)
	copy(frame[at:], with)
	return frame
}

// expectFallback plans several times, and wants the native rows and one line in the log.
func (w *world) expectFallback(t *testing.T, cause string, settings ...string) {
	t.Helper()
	s, logged := w.session(t, append(settings, "SET glue.retry_after = 0")...), w.watchLog()
	for range 3 {
		expectRows(t, cause, s.plan(skewed).Rows, w.session(t, off).plan(skewed).Rows)
	}
	if lines := logged(); len(lines) != 1 || !strings.Contains(lines[0], cause) {
		t.Errorf("logged %q, want one line with %q", lines, cause)
	}
}

func (w *world) testFailures(t *testing.T) {
	w.expectFallback(t, "cannot connect", useSocket(filepath.Join(w.cluster.Dir, "absent.sock")))
	w.expectFallback(t, "too long", useSocket(filepath.Join(w.cluster.Dir, strings.Repeat("x", 200))))

	join := protocol.Subplan{Tables: 3, Rows: 12345}
	good := replyOf(join)
	t.Run("good", func(t *testing.T) {
		expectRows(t, "the mock's", w.session(t, useSocket(w.mock(t, good, true))).plan(skewed).Rows, join.Rows)
	})
	for name, c := range map[string]struct {
		answer []byte
		cause  string
	}{
		"killed before replying": {nil, "closed the connection"},
		"killed while replying":  {good[:len(good)-3], "closed the connection"},
		"another protocol":       {[]byte("HTTP/1.1 400 Bad Request\r\n\r\n"), "not in a known version"},
		"another version":        {patched(good, 4, 3), "not in a known version"},
		"a huge reply":           {patched(good, 8, 255, 255, 255, 255), "not in a known version"},
		"an empty reply":         {patched(good, 8, 0), "no sense"},
		"too many clauses":       {patched(good, 20, 255, 255, 255, 255), "no sense"},
		"too many sub-plans":     {patched(good, 24, 255, 255, 255, 255), "no sense"},
		"a survey of no table":   {(&protocol.Reply{Version: 2, Wanted: []protocol.Wanted{{Table: 2}}}).Append(nil), "no sense"},
		"NaN":                    {replyOf(join, protocol.Subplan{Tables: 1, Rows: math.NaN()}), "no sense"},
		"infinity":               {replyOf(join, protocol.Subplan{Tables: 1, Rows: math.Inf(1)}), "no sense"},
		"negative rows":          {replyOf(join, protocol.Subplan{Tables: 1, Rows: -1}), "no sense"},
		"a stray table":          {replyOf(join, protocol.Subplan{Tables: 4, Rows: 1}), "no sense"},
		"a refusal":              {protocol.AppendRefusal(nil, 1, errors.New("no\nmore %s")), "refused: no?more %s"},
	} {
		t.Run(name, func(t *testing.T) { w.expectFallback(t, c.cause, useSocket(w.mock(t, c.answer, true))) })
	}
}

// testOldServer answers as a server of version 1 does, which refuses any other and hangs up.
func (w *world) testOldServer(t *testing.T) {
	join := protocol.Subplan{Tables: 3, Rows: 12345}
	listener := must(rig.Listen(t.Context(), w.cluster, "old.sock"))(t)
	t.Cleanup(func() { check(t, listener.Close()) })
	var refusals atomic.Int32
	converse := func(conn net.Conn) {
		defer conn.Close() //nolint:errcheck // the backend may have left
		for {
			header, body, err := protocol.ReadFrame(conn, nil, 1<<20)
			if err != nil {
				return
			}
			if header.Version != 1 || new(protocol.Request).Decode(body) != nil {
				refusals.Add(1)
				_, _ = conn.Write(protocol.AppendRefusal(nil, 1, protocol.ErrMalformed))
				return
			}
			_, _ = conn.Write(replyOf(join))
		}
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go converse(conn)
		}
	}()
	s, logged := w.session(t, useSocket(listener.Addr().String())), w.watchLog()
	for range 3 {
		expectRows(t, "the old server's", s.plan(skewed).Rows, join.Rows)
	}
	if refusals.Load() != 1 || len(logged()) > 0 {
		t.Errorf("%d refusals, and logged %q", refusals.Load(), logged())
	}
}

func (w *world) testSlow(t *testing.T) {
	for name, answer := range map[string][]byte{"silent": nil, "stalled": replyOf()[:15]} {
		t.Run(name, func(t *testing.T) {
			w.expectFallback(t, "glue.timeout", useSocket(w.mock(t, answer, false)), "SET glue.timeout = 20")
		})
	}
}

func (w *world) testRestart(t *testing.T) {
	server := w.serve(t, "restart.sock", w.served.NewAnswerer)
	s, logged := w.session(t, useSocket(server.Socket), "SET glue.retry_after = '1h'"), w.watchLog()
	ours, own := w.estimate(t, skewed), w.session(t, off).plan(skewed).Rows
	expect := func(when string, rows float64, lines int) {
		t.Helper()
		expectRows(t, when, s.plan(skewed).Rows, rows)
		if len(logged()) != lines {
			t.Errorf("%s: logged %q, want %d lines", when, logged(), lines)
		}
	}
	expect("at first", ours, 0)
	server.Stop()
	server = w.serve(t, "restart.sock", w.served.NewAnswerer)
	expect("after a restart between queries", ours, 0)
	server.Stop()
	expect("while stopped", own, 1)
	server = w.serve(t, "restart.sock", w.served.NewAnswerer)
	expect("within glue.retry_after", own, 1)
	s.run("SET glue.retry_after = 0")
	expect("after it", ours, 1)
	server.Stop()
	expect("stopped again", own, 2)
}

// testCancel also shows that the late reply to a cancelled query is not taken for the next one's.
func (w *world) testCancel(t *testing.T) {
	var first atomic.Bool
	asked, release := make(chan struct{}), make(chan struct{})
	server := w.serve(t, "cancel.sock", func() serve.Answerer {
		answer := w.served.NewAnswerer()
		return func(request *protocol.Request, reply *protocol.Reply) error {
			if !first.Swap(true) {
				close(asked)
				<-release
			}
			return answer(request, reply)
		}
	})
	s, failed := w.session(t, useSocket(server.Socket), "SET glue.timeout = '1h'"), make(chan error, 1)
	go func() {
		_, err := s.Exec(t.Context(), "EXPLAIN "+skewed+" AND o.express")
		failed <- err
	}()
	<-asked
	check(t, s.PgConn().CancelRequest(t.Context()))
	select {
	case err := <-failed:
		if err == nil || !strings.Contains(err.Error(), "57014") {
			t.Errorf("got %v, want query_canceled", err)
		}
		close(release)
	case <-time.After(time.Minute):
		close(release)
		t.Fatalf("the query went on waiting, and then gave %v", <-failed)
	}
	expectRows(t, "the next query", s.plan(skewed).Rows, w.estimate(t, skewed))
}
