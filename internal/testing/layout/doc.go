// Package layout tests the shape of the source tree: which way imports point, and
// that no large package goes without tests. docs/architecture.md gives the reasons.
package layout
