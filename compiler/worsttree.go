//go:build worsttree

package compiler

import "github.com/glue-cardest/glue/compiler/internal/pass/decompose"

// The benchmark builds with this tag, to measure what the choice of tree gains.
func init() { chooseTree = decompose.Worst }
