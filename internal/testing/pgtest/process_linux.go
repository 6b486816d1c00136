package pgtest

import (
	"os"
	"syscall"
)

// processAttributes makes a program run as the given user, and end with its
// parent, so that a test that panics leaves no server behind.
func processAttributes(uid, gid int) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if uid != os.Geteuid() {
		attributes.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	return attributes
}
