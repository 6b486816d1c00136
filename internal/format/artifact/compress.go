package artifact

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/zstd"
)

// The parts of the zstd format (RFC 8878) that this package handles itself.
const (
	frameMagic      = "\x28\xb5\x2f\xfd"
	blockHeaderSize = 3
	maxBlockSize    = 128 << 10

	rawBlock        = 0
	repeatBlock     = 1
	compressedBlock = 2

	// windowLog gives the 8 MiB that the format asks every decoder to support.
	windowLog = 23
	// windowDescriptor is windowLog as a frame header spells it.
	windowDescriptor = (windowLog - 10) << 3
)

// cut is where a run ends in the plain form.
type cut struct {
	end     int
	literal bool
}

// writeFrame compresses plain into one frame whose blocks end at the cuts.
//
// The zstd package cannot be told to code a block without matches, so literal
// runs are framed here. They come after all of its blocks, which may refer to
// the tables and offsets of the block before. The frame has no checksum of its
// own, since its content has one.
func writeFrame(plain []byte, cuts []cut, quickly bool) ([]byte, error) {
	firstLiteral := slices.IndexFunc(cuts, func(c cut) bool { return c.literal })
	if firstLiteral < 0 {
		firstLiteral = len(cuts)
	}
	blocks, err := matchedBlocks(plain, cuts[:firstLiteral], quickly)
	if err != nil {
		return nil, err
	}
	frame := append(frameHeader(len(plain)), blocks...)
	var coder literalCoder
	for i := firstLiteral; i < len(cuts); i++ {
		if frame, err = coder.appendBlocks(frame, plain[cuts[i-1].end:cuts[i].end]); err != nil {
			return nil, err
		}
	}
	last := len(frame)
	frame = appendBlock(frame, rawBlock, []byte(endMark))
	frame[last] |= 1
	return frame, nil
}

// frameHeader declares a four-byte content size and, unless the content is its
// own window, the window's size.
func frameHeader(size int) []byte {
	const fourByteSize, singleSegment = 2 << 6, 1 << 5
	header := []byte(frameMagic)
	if size <= 1<<windowLog {
		header = append(header, fourByteSize|singleSegment)
	} else {
		header = append(header, fourByteSize, windowDescriptor)
	}
	return le.AppendUint32(header, uint32(size))
}

// matchedBlocks compresses plain up to the last cut, into blocks with no frame.
func matchedBlocks(plain []byte, cuts []cut, quickly bool) ([]byte, error) {
	var out bytes.Buffer
	const small = 64 << 10 // the best level's tables take longer to clear than this to compress
	level := zstd.SpeedBestCompression
	if quickly {
		level = zstd.SpeedDefault
	} else if len(plain) < small {
		level = zstd.SpeedBetterCompression
	}
	matcher, err := newMatcher(&out, level)
	if err != nil {
		return nil, err
	}
	start := 0
	for _, c := range cuts {
		if err := writeBlocks(matcher, plain[start:c.end]); err != nil {
			return nil, err
		}
		start = c.end
	}
	return new(zstd.Header).DecodeAndStrip(out.Bytes())
}

// newMatcher returns an encoder with no goroutines, which need not be closed.
func newMatcher(w io.Writer, level zstd.EncoderLevel) (*zstd.Encoder, error) {
	return zstd.NewWriter(w, zstd.WithEncoderLevel(level), zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(1<<windowLog), zstd.WithEncoderCRC(false),
		zstd.WithAllLitEntropyCompression(true), zstd.WithLowerEncoderMem(true))
}

// writeBlocks compresses data and ends the block.
func writeBlocks(matcher *zstd.Encoder, data []byte) error {
	if _, err := matcher.Write(data); err != nil {
		return err
	}
	return matcher.Flush()
}

func appendBlock(frame []byte, kind int, content []byte) []byte {
	header := len(content)<<3 | kind<<1
	frame = append(frame, byte(header), byte(header>>8), byte(header>>16))
	return append(frame, content...)
}

// literalCoder writes blocks that hold Huffman-coded literals and no matches.
type literalCoder struct {
	scratch huff0.Scratch
	content []byte
}

func (c *literalCoder) appendBlocks(frame, data []byte) ([]byte, error) {
	c.scratch.Reuse = huff0.ReusePolicyNone
	for chunk := range slices.Chunk(data, maxBlockSize) {
		switch err := c.code(chunk); {
		case err == nil && len(c.content) < len(chunk):
			frame = appendBlock(frame, compressedBlock, c.content)
		case err == nil, errors.Is(err, huff0.ErrIncompressible), errors.Is(err, huff0.ErrUseRLE):
			// The matcher does better on a single repeated byte, and so gets it.
			frame = appendBlock(frame, rawBlock, chunk)
		default:
			return nil, err
		}
	}
	return frame, nil
}

// code fills c.content with a literals section and an empty sequences section.
func (c *literalCoder) code(chunk []byte) error {
	// The section's header holds its type, a format and two sizes. The format
	// sets the sizes' width, and whether the code is in one part or four.
	const compressedLiterals = 2
	format, sizeBits, compress := uint64(3), 18, huff0.Compress4X
	switch {
	case len(chunk) < 1<<10:
		format, sizeBits, compress = 0, 10, huff0.Compress1X
	case len(chunk) < 1<<14:
		format, sizeBits = 2, 14
	}
	coded, _, err := compress(chunk, &c.scratch)
	if err != nil {
		return err
	}
	header := compressedLiterals | format<<2 | uint64(len(chunk))<<4 | uint64(len(coded))<<(4+sizeBits)
	c.content = le.AppendUint64(c.content[:0], header)[:(4+2*sizeBits)/8]
	c.content = append(append(c.content, coded...), 0)
	return nil
}
