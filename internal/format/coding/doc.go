// Package coding holds the small codes of the artifact: the one-byte factors by
// which a measured shape corrects its tables' regions, the classes that a link's
// fanout histogram counts, and the fanouts of single keys.
package coding
