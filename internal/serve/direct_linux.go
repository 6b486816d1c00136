package serve

import (
	"io"
	"net"
	"syscall"
	"unsafe"
)

// directConn reads and writes without telling Go's scheduler of the system call,
// which is sound because the socket never blocks. In a server that was idle, telling
// it wakes the scheduler's monitor thread, which costs more than an estimate.
type directConn struct {
	net.Conn
	raw syscall.RawConn
}

func direct(conn net.Conn) net.Conn {
	if unix, ok := conn.(*net.UnixConn); ok {
		if raw, err := unix.SyscallConn(); err == nil {
			return directConn{conn, raw}
		}
	}
	return conn
}

func (c directConn) Read(p []byte) (int, error) {
	n, err := transfer(c.raw.Read, syscall.SYS_READ, p)
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

// Write leaves to the connection whatever one call does not move, a failure included.
func (c directConn) Write(p []byte) (int, error) {
	n, _ := transfer(c.raw.Write, syscall.SYS_WRITE, p)
	if n == len(p) {
		return n, nil
	}
	rest, err := c.Conn.Write(p[n:])
	return n + rest, err
}

// transfer makes one read or write, once the socket is ready for it.
func transfer(whenReady func(func(fd uintptr) bool) error, call uintptr, p []byte) (int, error) {
	var moved uintptr
	var errno syscall.Errno
	err := whenReady(func(fd uintptr) bool {
		moved, _, errno = syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)))
		return errno != syscall.EAGAIN
	})
	switch {
	case err != nil:
		return 0, err
	case errno != 0:
		return 0, errno
	}
	return int(moved), nil
}
