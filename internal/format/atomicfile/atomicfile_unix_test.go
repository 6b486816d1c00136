//go:build unix

package atomicfile

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestModeFollowsUmask(t *testing.T) {
	t.Chdir(t.TempDir())
	defer unix.Umask(unix.Umask(0))
	for umask, want := range map[int]os.FileMode{0: 0o644, 0o027: 0o640, 0o077: 0o600} {
		check(t, os.RemoveAll("f"))
		unix.Umask(umask)
		check(t, Write("f", nil))
		info, err := os.Stat("f")
		check(t, err)
		if info.Mode() != want {
			t.Errorf("umask %#o: mode %v, want %v", umask, info.Mode(), want)
		}
	}
}

func TestReplacingKeepsTheMode(t *testing.T) {
	t.Chdir(t.TempDir())
	defer unix.Umask(unix.Umask(0o022))
	check(t, Write("f", nil))
	for _, want := range []os.FileMode{0o600, 0o664, 0o440} {
		check(t, os.Chmod("f", want))
		check(t, Write("f", []byte("new")))
		info, err := os.Stat("f")
		check(t, err)
		if info.Mode() != want {
			t.Errorf("mode %v, want %v", info.Mode(), want)
		}
	}
}

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("a/b", 0o755))
	check(t, os.Symlink("a/b", "dir"))
	check(t, os.Symlink("../target", "a/b/inner"))
	check(t, os.Symlink("dir/inner", "outer"))
	for _, content := range []string{"through a dangling link", "through a live one"} {
		check(t, Write("outer", []byte(content)))
		wantContent(t, "a/target", content)
		wantEntries(t, ".", "a", "dir", "outer")
	}
}

func TestSpecialTargets(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Symlink("loop", "loop"))
	check(t, unix.Mkfifo("fifo", 0o600))
	wantRefusal(t, "loop", "symbolic links")
	wantRefusal(t, "fifo", "not a regular file")
	wantEntries(t, ".", "fifo", "loop")
}

// A limit on file size fails a write part-way, as a full disk does.
func TestFailedWriteKeepsOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, Write("f", []byte("old")))
	var limit unix.Rlimit
	check(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &limit))
	// The limit binds the test's own log files too, so it is lifted at once.
	check(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 4, Max: limit.Max}))
	err := Write("f", []byte("new content"))
	check(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &limit))
	if err == nil || err.Error() != "write f: "+unix.EFBIG.Error() {
		t.Errorf("got %v", err)
	}
	wantContent(t, "f", "old")
	wantEntries(t, ".", "f")
}

func TestUnwritableDirectory(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("permissions do not bind root")
	}
	t.Chdir(t.TempDir())
	check(t, Write("f", []byte("old")))
	check(t, os.Chmod(".", 0o555))
	wantRefusal(t, "f", "permission denied")
	check(t, os.Chmod(".", 0o755))
	wantContent(t, "f", "old")
	wantEntries(t, ".", "f")
}
