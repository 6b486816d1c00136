package artifact

import (
	"os"
	"unsafe"

	"github.com/edsrzf/mmap-go"
	"golang.org/x/sys/windows"
)

func mapFile(f *os.File, size int) ([]byte, error) {
	return mmap.MapRegion(f, size, mmap.RDONLY, 0, 0)
}

func mapAnonymous(size int) (*mapping, error) {
	region, err := mmap.MapRegion(nil, size, mmap.RDWR, mmap.ANON, 0)
	return &mapping{region: region, anonymous: true}, err
}

// protect makes the mapping read-only. It only guards against bugs, so a system
// that refuses is no reason to fail.
func (m *mapping) protect() {
	var old uint32
	_ = windows.VirtualProtect(uintptr(unsafe.Pointer(&m.region[0])), uintptr(len(m.region)), windows.PAGE_READONLY, &old)
}

func unmap(region []byte) error { return (*mmap.MMap)(&region).Unmap() }
