package serve

import "syscall"

// keepPrivate sets the mode that a socket's file will be born with, so that no
// one connects before it has its group.
func keepPrivate(fd uintptr) {
	_ = syscall.Fchmod(int(fd), 0o600) // Listen sets the mode again, and reports that failure
}
