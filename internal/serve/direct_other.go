//go:build !linux

package serve

import "net"

func direct(conn net.Conn) net.Conn { return conn }
