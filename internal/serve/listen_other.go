//go:build !linux

package serve

// keepPrivate does nothing: here a socket's file is born with the umask's mode.
func keepPrivate(uintptr) {}
