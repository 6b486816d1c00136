//go:build unix

package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestLargeArraysMoveToFilesWithoutNames(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	array := make([]uint32, spillBytes/4)
	for i := range array {
		array[i] = uint32(i) * 7
	}
	var s spill
	kept := keep(&s, array)
	if left, _ := os.ReadDir(dir); &kept[0] == &array[0] || !slices.Equal(kept, array) || len(left) > 0 {
		t.Errorf("the array was not copied out, or %d files are left", len(left))
	}
	if err := s.close(); err != nil {
		t.Error(err)
	}
	t.Setenv("TMPDIR", filepath.Join(dir, "absent"))
	kept = keep(&s, array)
	if &kept[0] != &array[0] {
		t.Error("without a temporary folder, the array should stay")
	}
}
