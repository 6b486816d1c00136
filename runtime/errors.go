package runtime

import (
	"errors"

	"github.com/glue-cardest/glue/internal/format/artifact"
	"github.com/glue-cardest/glue/runtime/internal/logic"
)

// Errors that callers can tell apart with [errors.Is].
var (
	// ErrForeign means that the file is not an artifact.
	ErrForeign = artifact.ErrForeign
	// ErrTruncated means that the end of the artifact is missing.
	ErrTruncated = artifact.ErrTruncated
	// ErrCorrupt means that the artifact was altered.
	ErrCorrupt = artifact.ErrCorrupt
	// ErrNewer means that the artifact has a format version that this release does not know.
	ErrNewer = artifact.ErrNewer
	// ErrClosed means that the Model was closed.
	ErrClosed = errors.New("the model is closed")
	// ErrUnknownName means that the model has no such table or column.
	ErrUnknownName = errors.New("unknown")
	// ErrInvalidQuery means that a Query was put together wrongly, or is past a limit.
	ErrInvalidQuery = logic.ErrInvalid
	// ErrTooManySubplans means that a query has more than [MaxSubplans] connected sub-plans.
	ErrTooManySubplans = errors.New("too many sub-plans")
)
