// Package artifact is the container of a frozen model: it encodes one, and maps
// and checks one. It vouches for the structure, not for what the fields mean.
//
// The packed form is a FlatBuffer with the identifier "GLUE". Slot 0 of its root
// is the format version. Slot 1 holds the file's length in its high half, and in
// its low half the CRC-32C of the file with that slot zeroed. The compressed form
// is one zstd frame around that. The plain form is the packed form and then its
// layout: parts that are read in place, and that the packed form determines.
//
// A File may be read from many goroutines. Its parts and the byte vectors of its
// Model point into read-only memory, which lasts until Close. A mapped file must be
// replaced by renaming another over it, never rewritten in place.
package artifact

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// The format versions, and what each adds.
const (
	version1 = 1 // the first
	version2 = 2 // a layout may follow the packed form

	// Version is the format that Encode writes, and the newest that Open reads.
	Version = version2
)

// These keep a small hostile file from claiming the machine's memory.
const (
	// MaxPackedSize bounds what a frame inflates to. It is 64 times the largest preset's file.
	MaxPackedSize = 256 << 20
	// MaxLaidOutSize bounds the plain form.
	MaxLaidOutSize = 2<<30 - 1<<20
)

// The reasons for which an artifact is refused; test for them with errors.Is.
var (
	ErrForeign   = errors.New("not a Glue artifact")
	ErrTruncated = errors.New("artifact is truncated")
	ErrCorrupt   = errors.New("artifact is corrupt")
	ErrNewer     = errors.New("artifact has a newer format")
)

const (
	identifier = "GLUE"
	// endMark follows the FlatBuffer's data and is stored as it is in both
	// forms. A frame that seems to stop short but ends in it has been altered.
	endMark = "\xc7LU\xc5"
	// layoutMark takes its place at the end of a layout.
	layoutMark = "\xc7LA\xc5"

	versionSlot  = 0
	checksumSlot = 1

	// word is the size of an offset and of a vector's length.
	word = 4
	// headerSpan holds the root table and its vtable, which a builder writes
	// first in the buffer; it has room for some twenty fields.
	headerSpan = 256
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// header is what the first bytes of a plain form say of the whole.
type header struct {
	length     int64
	crc        uint32
	checksumAt int64
}

// seal returns the header as its slot holds it.
func (h header) seal() uint64 { return uint64(h.length)<<32 | uint64(h.crc) }

// isEnded reports whether data ends as a whole artifact does.
func isEnded(data []byte) bool {
	return bytes.HasSuffix(data, []byte(endMark)) || bytes.HasSuffix(data, []byte(layoutMark))
}

// Seal stores the length and checksum of a plain form in it. It lets a fuzzer's
// mutations reach the checks behind the checksum.
func Seal(plain []byte) error {
	if err := checkSize(int64(len(plain)), MaxLaidOutSize); err != nil {
		return err
	}
	at, err := rootField(plain, checksumSlot, 8)
	if err != nil {
		return err
	}
	le.PutUint64(plain[at:], uint64(len(plain))<<32|uint64(checksum(plain, at)))
	return nil
}

func checkSize(size, limit int64) error {
	if size > limit {
		return fmt.Errorf("%w: its plain form of %d bytes is over the limit of %d MiB", ErrCorrupt, size, limit>>20)
	}
	return nil
}

// readHeader needs only the first headerSpan bytes. It looks at the version
// before the checksum, which a newer format may compute otherwise.
func readHeader(plain []byte) (header, error) {
	at, err := rootField(plain, versionSlot, 4)
	if err != nil {
		return header{}, err
	}
	switch version := le.Uint32(plain[at:]); {
	case version > Version:
		return header{}, fmt.Errorf("%w: it is version %d, and this program reads up to version %d", ErrNewer, version, Version)
	case version < version1:
		return header{}, fmt.Errorf("%w: its format version is 0", ErrCorrupt)
	}
	if at, err = rootField(plain, checksumSlot, 8); err != nil {
		return header{}, err
	}
	return header{crc: le.Uint32(plain[at:]), length: int64(le.Uint32(plain[at+4:])), checksumAt: at}, nil
}

// checkSeal compares a plain form with its header.
func checkSeal(plain []byte) (header, error) {
	h, err := readHeader(plain)
	if err != nil {
		return h, err
	}
	size := int64(len(plain))
	if err := checkSize(size, MaxLaidOutSize); err != nil {
		return h, err
	}
	// The CRC leaves the length out, so it still matches if only that is altered.
	intact := checksum(plain, h.checksumAt) == h.crc
	switch {
	case size < h.length && !intact && !isEnded(plain):
		return h, fmt.Errorf("%w: it has %d of its %d bytes", ErrTruncated, size, h.length)
	case size != h.length:
		return h, fmt.Errorf("%w: it has %d bytes but records %d", ErrCorrupt, size, h.length)
	case !intact:
		return h, fmt.Errorf("%w: its checksum does not match", ErrCorrupt)
	}
	return h, nil
}

// identify checks the identifier, or as much of it as there is.
func identify(plain []byte) error {
	const end = word + len(identifier)
	switch {
	case len(plain) == 0:
		return fmt.Errorf("%w: it is empty", ErrTruncated)
	case len(plain) >= end && string(plain[word:end]) == identifier:
		return nil
	case len(plain) < end && bytes.HasPrefix([]byte("\x00\x00\x00"+identifier), plain[1:]) && plain[0]%word == 0:
		// It starts as every plain form does: a small aligned offset.
		return fmt.Errorf("%w: it ends at byte %d", ErrTruncated, len(plain))
	}
	return fmt.Errorf("%w: it lacks the identifier %q", ErrForeign, identifier)
}

// rootField finds a scalar of the root table in a buffer that may be cut short.
func rootField(plain []byte, slot int, size int64) (int64, error) {
	if err := identify(plain); err != nil {
		return 0, err
	}
	b := buffer(plain)
	root, err := b.table(int64(le.Uint32(plain)))
	var at int64
	if err == nil {
		at, err = b.field(root, slot, size)
	}
	switch {
	case errors.Is(err, errBounds) && len(plain) < headerSpan && !isEnded(plain):
		return 0, fmt.Errorf("%w: it ends at byte %d, within its header", ErrTruncated, len(plain))
	case err != nil:
		return 0, fmt.Errorf("%w: header: %w", ErrCorrupt, err)
	case at == 0:
		return 0, fmt.Errorf("%w: its header lacks the version or the checksum", ErrCorrupt)
	}
	return at, nil
}
