//go:build !unix

package dataset

import "errors"

func mapCopy([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) error { return nil }
