package dataset

import (
	"errors"
	"sync"
	"unsafe"
)

// spillBytes is the size from which an array is worth a mapping of its own.
const spillBytes = 16 << 20

// spill holds finished arrays in mapped files, which the system can page out.
type spill struct {
	mutex    sync.Mutex
	mappings [][]byte
}

// keep returns a read-only copy of a large array outside the heap. A small one,
// or one that the temporary folder has no room for, stays where it is.
func keep[T uint8 | uint32 | uint64](s *spill, array []T) []T {
	size := len(array) * int(unsafe.Sizeof(T(0)))
	if size < spillBytes {
		return array
	}
	mapping, err := mapCopy(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), size))
	if err != nil {
		return array
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.mappings = append(s.mappings, mapping)
	return unsafe.Slice((*T)(unsafe.Pointer(&mapping[0])), len(array))
}

func (s *spill) close() (err error) {
	for _, mapping := range s.mappings {
		err = errors.Join(err, unmap(mapping))
	}
	s.mappings = nil
	return err
}
