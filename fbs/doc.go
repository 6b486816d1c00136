// Package fbs is the code that flatc generates from glue.fbs, the artifact's
// schema. It follows the file format and is no part of the supported API: read
// artifacts with package runtime.
package fbs

//go:generate flatc --go --gen-object-api --gen-onefile --go-namespace fbs glue.fbs
//go:generate gofmt -w glue_generated.go
