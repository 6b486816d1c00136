package serve

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glue-cardest/glue/internal/model/algebra"
	"github.com/glue-cardest/glue/internal/serve/protocol"
)

type running struct {
	path    string
	stop    context.CancelFunc
	stopped chan struct{}
}

func start(t *testing.T, limits Limits, newAnswerer func() Answerer) running {
	ctx, stop := context.WithCancel(t.Context())
	r := running{filepath.Join(t.TempDir(), "s"), stop, make(chan struct{})}
	listener, err := Listen(ctx, r.path, "")
	check(t, err)
	go func() {
		(&Server{NewAnswerer: newAnswerer, Limits: limits, Logf: t.Logf}).Serve(ctx, listener)
		close(r.stopped)
	}()
	t.Cleanup(func() { <-r.stopped })
	return r
}

func (r running) dial(t *testing.T) net.Conn {
	conn, err := net.Dial("unix", r.path)
	check(t, err)
	t.Cleanup(func() { check(t, conn.Close()) })
	return conn
}

// exchange sends some bytes, and wants a refusal with some text in it, or for "" a reply.
func exchange(t *testing.T, conn net.Conn, send []byte, refusal string) {
	t.Helper()
	if len(send) > 0 {
		_, err := conn.Write(send)
		check(t, err)
	}
	header, body, err := protocol.ReadFrame(conn, nil, protocol.MaxReply)
	if err != nil || (header.Kind == protocol.ReplyFrame) != (refusal == "") || !strings.Contains(string(body), refusal) {
		t.Fatalf("got a frame of kind %d with %q, and %v; want %q", header.Kind, body, err, refusal)
	}
}

func expectClosed(t *testing.T, conn net.Conn) {
	t.Helper()
	if n, err := conn.Read(make([]byte, 1)); err == nil {
		t.Errorf("read %d more bytes", n)
	}
}

func TestRefusals(t *testing.T) {
	limits := DefaultLimits()
	limits.RequestBytes = 500
	r, good := start(t, limits, openPets(t).NewAnswerer), ownersAndPets().Append(nil)
	for refusal, frame := range map[string][]byte{
		"does not begin": []byte("SELECT 1 FROM pets"),
		"version 7":      append([]byte("GLUE\x07"), good[5:]...),
		"no request":     new(protocol.Reply).Append(nil),
		"limit is 500":   (&protocol.Request{Tables: make([]protocol.Table, 60)}).Append(nil),
	} {
		conn := r.dial(t)
		exchange(t, conn, frame, refusal)
		expectClosed(t, conn)
	}
	conn, star := r.dial(t), &protocol.Request{Classes: make([][]protocol.Column, 1)}
	for i := range 17 {
		star.Tables, star.Classes[0] = append(star.Tables, protocol.Table{Name: "pets", Rows: 4}), append(star.Classes[0], column(i, "owner"))
	}
	exchange(t, conn, new(protocol.Request).Append(nil), "no tables")
	exchange(t, conn, good, "")

	conn = start(t, DefaultLimits(), openPets(t).NewAnswerer).dial(t)
	exchange(t, conn, star.Append(nil), "too many sub-plans")
	star.Want = []algebra.Rels{star.All()}
	exchange(t, conn, star.Append(nil), "")
}

func TestLongestReply(t *testing.T) {
	request := ownersAndPets()
	request.Want = slices.Repeat([]algebra.Rels{6}, protocol.MaxSubplans) // more than a socket buffers, both ways
	exchange(t, start(t, DefaultLimits(), openPets(t).NewAnswerer).dial(t), request.Append(nil), "")
}

func TestConnectionLimits(t *testing.T) {
	m, good := openPets(t), ownersAndPets().Append(nil)
	r := start(t, Limits{RequestBytes: 500, Connections: 1, Idle: time.Hour}, m.NewAnswerer)
	first := r.dial(t)
	exchange(t, first, good, "")
	exchange(t, r.dial(t), nil, "limit of 1 connections")
	exchange(t, first, []byte("this ends the first"), "does not begin")
	expectClosed(t, first)
	exchange(t, r.dial(t), good, "")

	expectClosed(t, start(t, Limits{RequestBytes: 500, Connections: 1, Idle: time.Millisecond}, m.NewAnswerer).dial(t))
}

func TestShutdown(t *testing.T) {
	asked, release := make(chan struct{}), make(chan struct{})
	r := start(t, DefaultLimits(), func() Answerer {
		return func(*protocol.Request, *protocol.Reply) error {
			close(asked)
			<-release
			return nil
		}
	})
	idle, busy := r.dial(t), r.dial(t)
	_, err := busy.Write(ownersAndPets().Append(nil))
	check(t, err)
	<-asked
	r.stop()
	expectClosed(t, idle)
	close(release)
	exchange(t, busy, nil, "")
	<-r.stopped
	if _, err := os.Lstat(r.path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the socket is left: %v", err)
	}
}

func TestListen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	refused := func(path, group, cause string) {
		t.Helper()
		if _, err := Listen(t.Context(), path, group); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an error with %q", err, cause)
		}
	}
	for range 2 { // the first leaves its socket behind
		listener, err := Listen(t.Context(), path, "")
		check(t, err)
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm() != 0o660 {
			t.Errorf("the socket has mode %v", info.Mode())
		}
		refused(path, "", "another server")
		listener.(*net.UnixListener).SetUnlinkOnClose(false)
		check(t, listener.Close())
	}
	check(t, os.WriteFile(path+".txt", nil, 0o600))
	refused(path+".txt", "", "not a socket")
	refused(path, "no such group", "no such group")
	refused(path+strings.Repeat("x", 120), "", "100 bytes")
}

// script is a connection whose client has already said everything.
type script struct {
	net.Conn
	in  io.Reader
	out bytes.Buffer
}

func (s *script) Read(p []byte) (int, error)     { return s.in.Read(p) }
func (s *script) Write(p []byte) (int, error)    { return s.out.Write(p) }
func (*script) SetReadDeadline(time.Time) error  { return nil }
func (*script) SetWriteDeadline(time.Time) error { return nil }

// FuzzServer sends any bytes, both bare and as a request's body, and wants only
// sound replies and refusals back.
func FuzzServer(f *testing.F) {
	const headerSize = 12
	for _, c := range answers {
		request := ownersAndPets()
		c.change(request)
		f.Add(request.Append(nil)[headerSize:])
		request.Tables[0].Name, request.Classes = "pets", append(request.Classes, []protocol.Column{column(0, "owner"), column(2, "age")})
		request.Joins = append(request.Joins, algebra.Join{Kind: algebra.Full, Left: 1, Right: 2})
		request.Clauses = append(request.Clauses, protocol.Clause{Tables: 7, Cond: protocol.Cond{Kind: protocol.Or, Operands: []protocol.Cond{
			{Kind: protocol.In, Column: column(0, "age"), Values: []protocol.Value{three, {}, {Kind: protocol.Float, Float: 1.5}}},
			{Kind: protocol.Not, Operands: []protocol.Cond{{Kind: protocol.IsNull, Column: column(2, "owner")}}},
			{Kind: protocol.Prefix, Column: column(1, "name"), Values: []protocol.Value{{Kind: protocol.Text, Text: "A"}}},
		}}})
		f.Add(request.Append(nil)[headerSize:])
	}
	f.Add(ownersAndPets().Append(nil))
	f.Add(petSurvey(1).Append(nil))
	server := Server{NewAnswerer: openPets(f).NewAnswerer, Limits: DefaultLimits(), Logf: func(string, ...any) {}}
	f.Fuzz(func(t *testing.T, data []byte) {
		header := binary.LittleEndian.AppendUint32([]byte("GLUE\x01\x00\x00\x00"), uint32(len(data)))
		conn := &script{in: bytes.NewReader(slices.Concat(header, data, data))}
		server.converse(t.Context(), conn, newPool(server.NewAnswerer))
		for first := true; first || conn.out.Len() > 0; first = false {
			got, body, err := protocol.ReadFrame(&conn.out, nil, protocol.MaxReply)
			check(t, err)
			if got.Kind == protocol.ReplyFrame {
				check(t, (&protocol.Reply{Version: got.Version}).Decode(body))
			} else if bytes.HasPrefix(body, []byte("internal error")) {
				t.Fatalf("%s", body)
			}
		}
	})
}
