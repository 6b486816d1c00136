package promises

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// patience ends a wait that would otherwise have no end.
const patience = time.Minute

// server is a running "glueq serve". One idle client is connected to it.
type server struct {
	socket string
	stop   func()
}

func (p product) serve(model string, flags ...string) server {
	socket := filepath.Join(must(os.MkdirTemp(scratch, "")), "s")
	command := p.command(append([]string{"glueq", "serve", model, "--socket", socket}, flags...)...)
	var log bytes.Buffer
	command.Stderr = &log
	must(0, command.Start())
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline) && len(ended) == 0; time.Sleep(time.Millisecond) {
		if idle, err := net.Dial("unix", socket); err == nil {
			return server{socket, func() { must(0, errors.Join(idle.Close(), command.Process.Signal(syscall.SIGTERM), <-ended)) }}
		}
	}
	_ = command.Process.Kill() // it may have ended
	panic(fmt.Sprintf("%s does not listen: %v: %s", command, <-ended, &log))
}

// converse sends bytes on a new connection, and returns every frame that comes back.
func (s server) converse(sent []byte) (answers []answer, err error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: s.socket})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, conn.Close()) }()
	must(0, conn.SetDeadline(time.Now().Add(patience)))
	// A server that hangs up breaks the writing, and resets the reading once all is read.
	_, _ = conn.Write(sent)
	_ = conn.CloseWrite()
	received, err := io.ReadAll(conn)
	if err != nil && !errors.Is(err, syscall.ECONNRESET) {
		return nil, err
	}
	for frames := bytes.NewBuffer(received); frames.Len() > 0; {
		a, err := readAnswer(frames)
		if err != nil {
			return nil, fmt.Errorf("%w, in % x", err, received)
		}
		answers = append(answers, a)
	}
	return answers, nil
}

// answer is a refusal or a reply.
type answer struct {
	Refusal  string    `json:"refusal,omitempty"`
	Unknown  uint64    `json:"unknown,omitempty"`
	Unpriced []uint32  `json:"unpriced,omitempty"`
	Subplans []uint64  `json:"subplans,omitempty"`
	Rows     []float64 `json:"rows,omitempty"`  // by sub-plan
	Truth    []float64 `json:"truth,omitempty"` // likewise, in a recording
}

// readAnswer reads a frame of version 1. It shares no code with the server, so the two cannot change together.
func readAnswer(frames *bytes.Buffer) (a answer, err error) {
	var header struct {
		Magic         [4]byte
		Version, Kind uint16
		Size          uint32
	}
	err = binary.Read(frames, binary.LittleEndian, &header)
	if err != nil || string(header.Magic[:]) != "GLUE" || header.Version != 1 || header.Size == 0 || int(header.Size) > frames.Len() {
		return a, errors.New("a header is wrong")
	}
	body := bytes.NewBuffer(frames.Next(int(header.Size)))
	if header.Kind == 2 {
		return answer{Refusal: body.String()}, nil
	}
	a.Unknown = read[uint64](body, &err)
	for n := read[uint32](body, &err); n > 0 && err == nil; n-- {
		a.Unpriced = append(a.Unpriced, read[uint32](body, &err))
	}
	for n := read[uint32](body, &err); n > 0 && err == nil; n-- {
		a.Subplans, a.Rows = append(a.Subplans, read[uint64](body, &err)), append(a.Rows, read[float64](body, &err))
	}
	if header.Kind != 1 || err != nil || body.Len() > 0 {
		return a, errors.New("a frame is neither a reply nor a refusal")
	}
	return a, nil
}

// read returns the next number, unless there is an error already.
func read[T uint32 | uint64 | float64](r io.Reader, err *error) (v T) {
	if *err == nil {
		*err = binary.Read(r, binary.LittleEndian, &v)
	}
	return v
}

// wire is bytes that are recorded in hexadecimal or, if they are many, compressed.
type wire []byte

const (
	longestHex = 1000
	gzipPrefix = "gzip:"
)

func (w wire) MarshalText() ([]byte, error) {
	if len(w) <= longestHex {
		return hex.AppendEncode(nil, w), nil
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(w)
	err = errors.Join(err, packer.Close())
	return base64.StdEncoding.AppendEncode([]byte(gzipPrefix), packed.Bytes()), err
}

func (w *wire) UnmarshalText(text []byte) (err error) {
	packed, isPacked := bytes.CutPrefix(text, []byte(gzipPrefix))
	if !isPacked {
		*w, err = hex.AppendDecode(nil, text)
		return err
	}
	unpacker, err := gzip.NewReader(base64.NewDecoder(base64.StdEncoding, bytes.NewReader(packed)))
	if err == nil {
		*w, err = io.ReadAll(unpacker)
	}
	return err
}
