// Package serve answers query planners over a Unix socket, in the protocol of
// package protocol. A [Server] owns the connections, and a [Model] the artifact
// that the estimates come from; both may be shared between goroutines.
package serve

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/glue-cardest/glue/internal/serve/protocol"
)

const (
	// writeTimeout is how long a client may leave a reply unread.
	writeTimeout = 2 * time.Second
	// acceptPause is the wait after a failed accept, as when descriptors run out.
	acceptPause = 100 * time.Millisecond
	// keptBytes is the longest buffer that a connection keeps between requests.
	keptBytes = 16 << 10
)

// Limits bound what clients may take of a server.
type Limits struct {
	RequestBytes int
	Connections  int
	Idle         time.Duration // from a reply to the end of the next request
}

// DefaultLimits has room for an IN list of 100,000 numbers, and for ten times the
// connections that PostgreSQL allows by default.
func DefaultLimits() Limits {
	return Limits{RequestBytes: 1 << 20, Connections: 1000, Idle: 10 * time.Minute}
}

// Answerer fills in an empty reply, which to a survey stays so. It is given one request at a time, from any connection.
type Answerer func(*protocol.Request, *protocol.Reply) error

// Server speaks the protocol on behalf of a source of estimates.
type Server struct {
	NewAnswerer func() Answerer
	Limits      Limits
	// Logf is told of each request and connection that is refused.
	Logf func(format string, args ...any)
}

// Serve accepts connections until ctx is done. It then closes the listener, and
// returns once the requests that it has read are answered.
func (s *Server) Serve(ctx context.Context, listener net.Listener) {
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() {
		<-ctx.Done()
		_ = listener.Close() // nothing is lost with it
	})
	workers := newPool(s.NewAnswerer)
	places := make(chan struct{}, s.Limits.Connections)
	for ctx.Err() == nil {
		conn, err := listener.Accept()
		if err != nil {
			s.pause(ctx, err)
			continue
		}
		select {
		case places <- struct{}{}:
			running.Go(func() {
				s.converse(ctx, direct(conn), workers)
				<-places
				_ = conn.Close() // every reply is written
			})
		default:
			s.refuse(conn, 1, fmt.Errorf("the server has its limit of %d connections", s.Limits.Connections))
			_ = conn.Close() // the refusal is written
		}
	}
}

func (s *Server) pause(ctx context.Context, err error) {
	if ctx.Err() == nil {
		s.Logf("accepting a connection: %v", err)
		time.Sleep(acceptPause)
	}
}

// converse answers requests until the client leaves, idles or breaks the framing.
func (s *Server) converse(ctx context.Context, conn net.Conn, workers *pool) {
	defer context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now()) })()
	var header protocol.Header
	defer func() {
		if bug := recover(); bug != nil { // one request must not end every planner's connection
			s.refuse(conn, header.Version, fmt.Errorf("internal error: %v", bug))
		}
	}()
	reader := bufio.NewReader(conn)
	var buffer []byte
	for {
		err := conn.SetReadDeadline(time.Now().Add(s.Limits.Idle))
		if err != nil || ctx.Err() != nil { // in this order, or the deadline could undo the one that ctx sets
			return
		}
		header, buffer, err = protocol.ReadFrame(reader, buffer, s.Limits.RequestBytes)
		if err == nil && header.Kind != protocol.RequestFrame && (header.Kind != protocol.SurveyFrame || header.Version == 1) {
			err = fmt.Errorf("%w: it is no request", protocol.ErrMalformed)
		}
		if err != nil {
			if errors.Is(err, protocol.ErrMalformed) {
				s.refuse(conn, header.Version, err)
			}
			return
		}
		buffer, err = workers.answer(header, buffer)
		if err != nil {
			s.refuse(conn, header.Version, err)
			continue
		}
		if err := send(conn, buffer); err != nil {
			return
		}
		if cap(buffer) > keptBytes {
			buffer = nil
		}
	}
}

func (s *Server) refuse(conn net.Conn, version int, cause error) {
	s.Logf("refused: %q", cause)
	if err := send(conn, protocol.AppendRefusal(nil, version, cause)); err != nil {
		_ = conn.Close() // half a frame cannot be followed by another
	}
}

func send(conn net.Conn, frame []byte) error {
	if err := conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	_, err := conn.Write(frame)
	return err
}
