//go:build !linux

package pgtest

import "syscall"

// processAttributes changes nothing, so here root gets initdb's own refusal.
func processAttributes(_, _ int) *syscall.SysProcAttr { return nil }
