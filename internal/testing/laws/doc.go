// Package laws holds property tests of the whole product. They compile random
// databases, estimate random SQL, and compare the answers with each other and
// with the exact counts of package oracle.
//
// The seeds are fixed, and take each preset and each kind of leaf in turn. A
// broken law prints its smallest counterexamples, each with the command that
// repeats it. These flags go after the package's name:
//
//	-seeds N   try N databases, for a longer search
//	-seed N    try only this one
//	-keep DIR  leave the databases and their artifacts in DIR
package laws
