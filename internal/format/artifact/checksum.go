package artifact

import (
	"hash/crc32"
	"runtime"
	"sync"
)

const (
	// A file's checksum is computed in up to maxChunks at once, each of at least chunkSize.
	// Most of the time to open a plain form goes to that, and to mapping the pages for it.
	maxChunks, chunkSize = 8, 2 << 20
	// polynomial is Castagnoli's, with the lowest power in the highest bit.
	polynomial = crc32.Castagnoli
)

// checksum is the CRC of plain as if the eight bytes from at were zero. If plain is a file
// that is truncated meanwhile, it may fault, or return a wrong one.
func checksum(plain []byte, at int64) uint32 {
	crc := crc32.Update(0, castagnoli, plain[:at])
	crc = crc32.Update(crc, castagnoli, make([]byte, 8))
	rest := plain[at+8:]
	chunks := min(runtime.GOMAXPROCS(0), len(rest)/chunkSize, maxChunks)
	if chunks < 2 {
		return crc32.Update(crc, castagnoli, rest)
	}
	chunk := func(i int) []byte { return rest[len(rest)/chunks*i : len(rest)/chunks*(i+1)] }
	var sums [maxChunks]uint32
	sum := func(i int) {
		_ = catchFault(func() error { // the wrong checksum tells of it
			sums[i] = crc32.Checksum(chunk(i), castagnoli)
			return nil
		})
	}
	var others sync.WaitGroup
	for i := 1; i < chunks; i++ {
		others.Go(func() { sum(i) })
	}
	sum(0)
	others.Wait()
	shift := powerOfX(8 * uint64(len(chunk(0))))
	for _, next := range sums[:chunks] {
		crc = times(crc, shift) ^ next
	}
	return crc32.Update(crc, castagnoli, rest[len(rest)/chunks*chunks:])
}

// times multiplies two polynomials over GF(2), modulo the CRC's. Appending n bits
// to a message multiplies its CRC by x^n, and adds theirs.
func times(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b * (a >> 31)
		b = b>>1 ^ polynomial*(b&1)
	}
	return product
}

func powerOfX(n uint64) uint32 {
	power, square := uint32(1<<31), uint32(1<<30)
	for ; n != 0; n >>= 1 {
		if n&1 != 0 {
			power = times(power, square)
		}
		square = times(square, square)
	}
	return power
}
