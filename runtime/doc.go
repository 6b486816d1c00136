// Package runtime estimates how many rows a query returns, from an artifact
// that gluec compiled. It is pure Go.
//
// [Open] maps an artifact and returns a [Model]. Resolve tables and columns on
// it once, describe a [Query] with them (or bind SQL text with package
// sqlquery), and hand the Query to an [Estimator].
//
// A Model, and its Tables and Columns, may be shared by any number of
// goroutines. A Query and an Estimator each belong to one goroutine at a time.
// Both keep their memory, so once they have seen a query of some size,
// building, rebinding and estimating others like it allocates nothing.
//
// The artifact stays mapped until [Model.Close], after which every call that
// needs it returns [ErrClosed].
package runtime
