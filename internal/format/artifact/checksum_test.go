package artifact

import (
	"hash/crc32"
	"math/rand/v2"
	"runtime"
	"testing"
)

func TestChunksGiveTheWholeChecksum(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	plain := make([]byte, 3*chunkSize+1001)
	must(rand.NewChaCha8([32]byte{}).Read(plain))
	got := checksum(plain, 16)
	clear(plain[16:24])
	if want := crc32.Checksum(plain, castagnoli); got != want {
		t.Errorf("got %08x, want %08x", got, want)
	}
}
