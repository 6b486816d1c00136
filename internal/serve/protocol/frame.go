package protocol

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
)

const (
	magic      = "GLUE"
	headerSize = 12
)

// FrameKind says what a frame's body is.
type FrameKind uint16

// The kinds of frame.
const (
	RequestFrame FrameKind = iota
	ReplyFrame
	RefusalFrame // its body is the cause, as text
	SurveyFrame
)

// Header says how to read a frame's body.
type Header struct {
	Version int
	Kind    FrameKind
}

// ReadFrame reads one frame, of a body of at most limit bytes, into buffer's
// memory. It returns io.EOF if the stream ends before the frame begins.
func ReadFrame(r io.Reader, buffer []byte, limit int) (Header, []byte, error) {
	header := slices.Grow(buffer[:0], headerSize)[:headerSize]
	if _, err := io.ReadFull(r, header); err != nil {
		return Header{}, nil, err
	}
	version, kind := binary.LittleEndian.Uint16(header[4:]), binary.LittleEndian.Uint16(header[6:])
	size := int64(binary.LittleEndian.Uint32(header[8:]))
	switch {
	case string(header[:len(magic)]) != magic:
		return Header{}, nil, fmt.Errorf("%w: it does not begin with %q", ErrMalformed, magic)
	case version < 1 || version > Version:
		return Header{}, nil, fmt.Errorf("%w: it is of protocol version %d, not 1 to %d", ErrMalformed, version, Version)
	case size > int64(limit):
		return Header{Version: int(version)}, nil, fmt.Errorf("%w: it has %d bytes, and the limit is %d", ErrMalformed, size, limit)
	}
	body := slices.Grow(header[:0], int(size))[:size]
	if _, err := io.ReadFull(r, body); err != nil {
		return Header{}, nil, fmt.Errorf("%w: it is cut short: %w", ErrMalformed, err)
	}
	return Header{int(version), FrameKind(kind)}, body, nil
}

// appendFrame appends a frame whose body is what fill writes.
func appendFrame(dst []byte, h Header, fill func(*encoder)) []byte {
	e := encoder{append(dst, magic...)}
	e.u16(max(1, h.Version))
	e.u16(int(h.Kind))
	e.u32(0)
	start := len(e.bytes)
	fill(&e)
	binary.LittleEndian.PutUint32(e.bytes[start-4:], uint32(len(e.bytes)-start))
	return e.bytes
}

// AppendRefusal appends the frame that tells why a request gets no estimates.
func AppendRefusal(dst []byte, version int, cause error) []byte {
	const longest = 1000 // a cause may quote a name of any length
	text := cause.Error()
	return appendFrame(dst, Header{version, RefusalFrame}, func(e *encoder) { e.bytes = append(e.bytes, text[:min(len(text), longest)]...) })
}
