//go:build unix && !linux

package artifact

const populate = 0
