//go:build unix

package dataset

import (
	"os"

	"golang.org/x/sys/unix"
)

// mapCopy writes data to a file without a name, which goes when the process does, and maps it.
func mapCopy(data []byte) ([]byte, error) {
	f, err := os.CreateTemp("", "gluec-")
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // the mapping outlives it
	if err := os.Remove(f.Name()); err != nil {
		return nil, err
	}
	if _, err := f.Write(data); err != nil {
		return nil, err
	}
	return unix.Mmap(int(f.Fd()), 0, len(data), unix.PROT_READ, unix.MAP_SHARED)
}

func unmap(mapping []byte) error { return unix.Munmap(mapping) }
