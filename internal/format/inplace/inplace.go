// Package inplace writes arrays so that they can be used where they lie, without a copy.
//
// A part is a sequence of arrays, each its length in eight bytes and then its
// elements, in the machine's byte order. An array of a cache line or more starts on
// one, and any other on a multiple of eight bytes. One function lists a structure's
// arrays to a [Codec], and so serves both for writing and for reading.
package inplace

import (
	"encoding/binary"
	"errors"
	"math"
	"unsafe"
)

// Align divides the offset of every part. It is a cache line.
const Align = 64

const word = 8

// ErrMalformed is the error for arrays that do not hold what they should.
var ErrMalformed = errors.New("malformed layout")

// Element is a type without pointers, of which every bit pattern is a value.
type Element interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// Codec writes a part, or reads one.
type Codec struct {
	data    []byte
	at      int
	writing bool
	bad     bool
}

// Write returns the part that holds the arrays that list names.
func Write(list func(*Codec)) []byte {
	sizer := Codec{writing: true}
	list(&sizer)
	words := make([]uint64, roundUp(sizer.at, Align)/word+1)
	c := Codec{data: Bytes(words)[:roundUp(sizer.at, Align)], writing: true}
	list(&c)
	return c.data
}

// Read points the arrays that list names into a part, which starts on a multiple
// of eight bytes. It checks their bounds, and not what they hold.
func Read(part []byte, list func(*Codec)) error {
	c := Codec{data: part, bad: !IsAligned(part)}
	list(&c)
	if c.bad {
		return ErrMalformed
	}
	return nil
}

// IsAligned reports whether arrays can be read in place from data.
func IsAligned(data []byte) bool { return uintptr(unsafe.Pointer(unsafe.SliceData(data)))%word == 0 }

// Bytes returns the memory of an array.
func Bytes[E Element](s []E) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}

// View is the inverse of Bytes. The data is aligned for E.
func View[E Element](data []byte) []E {
	var element E
	if n := len(data) / int(unsafe.Sizeof(element)); n > 0 {
		return unsafe.Slice((*E)(unsafe.Pointer(&data[0])), n)
	}
	return nil
}

func roundUp(n, powerOfTwo int) int { return (n + powerOfTwo - 1) &^ (powerOfTwo - 1) }

// Array writes or reads an array. An empty one is read as nil.
func Array[E Element](c *Codec, s *[]E) {
	size := len(Bytes(*s))
	c.Int(&size)
	if size >= Align {
		c.at = roundUp(c.at, Align)
	}
	switch {
	case c.writing && c.data != nil:
		copy(c.data[c.at:], Bytes(*s))
	case c.writing:
	case c.bad || size > len(c.data)-c.at:
		*s, c.bad = nil, true
		return
	default:
		*s = View[E](c.data[c.at : c.at+size])
	}
	c.at = roundUp(c.at+size, word)
}

// Int writes or reads a number from 0 to 2^31-1.
func (c *Codec) Int(n *int) {
	switch {
	case c.writing && c.data != nil:
		binary.NativeEndian.PutUint64(c.data[c.at:], uint64(*n))
	case c.writing:
	case c.bad || c.at+word > len(c.data) || binary.NativeEndian.Uint64(c.data[c.at:]) > math.MaxInt32:
		*n, c.bad = 0, true
		return
	default:
		*n = int(binary.NativeEndian.Uint64(c.data[c.at:]))
	}
	c.at += word
}

// Optional writes or reads whether there is a structure, and then what list names of it.
func Optional[T any](c *Codec, p **T, list func(*T, *Codec)) {
	present := 0
	if *p != nil {
		present = 1
	}
	c.Int(&present)
	if present == 0 {
		*p = nil
		return
	}
	if *p == nil {
		*p = new(T)
	}
	list(*p, c)
}

// Arrays writes or reads either no arrays or n of them.
func Arrays[E Element](c *Codec, s *[][]E, n int) {
	count := len(*s)
	c.Int(&count)
	if !c.writing && count > 0 {
		*s = make([][]E, n)
	}
	for i := range *s {
		Array(c, &(*s)[i])
	}
}

// Ascending reports whether no element is less than the one before, and none is NaN.
func Ascending[E ~uint16 | ~uint32 | ~uint64 | ~float64](s []E) bool {
	var before E
	for _, x := range s {
		if rises := x >= before; !rises { // NaN does not
			return false
		}
		before = x
	}
	return true
}

// Below reports whether every element is less than n.
func Below[E ~uint8 | ~uint16 | ~uint32](s []E, n int) bool {
	var most E
	for _, x := range s {
		most = max(most, x)
	}
	return len(s) == 0 || int64(most) < int64(n)
}
