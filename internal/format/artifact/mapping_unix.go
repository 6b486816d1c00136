//go:build unix

package artifact

import (
	"os"

	"golang.org/x/sys/unix"
)

func mapFile(f *os.File, size int) ([]byte, error) {
	return unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_SHARED|populate)
}

func mapAnonymous(size int) (*mapping, error) {
	region, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|populate)
	return &mapping{region: region, anonymous: true}, err
}

// protect makes the mapping read-only. It only guards against bugs, so a system
// that refuses is no reason to fail.
func (m *mapping) protect() { _ = unix.Mprotect(m.region, unix.PROT_READ) }

func unmap(region []byte) error { return unix.Munmap(region) }
