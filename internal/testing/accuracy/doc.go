// Package accuracy guards the estimates' errors. It compiles generated databases
// with each preset, estimates their queries, and fails if the p50, p90 or p99 of
// the q-errors of any shape is worse than in the database's golden file.
//
// A database is a generator, listed in databases, and a folder under testdata:
//
//	queries.sql   templates of queries, each under a line "-- shape: NAME"
//	workload.sql  what the compiler is given as its workload
//	golden.txt    each query's true count and estimates; written by -update
//
// A shape is any name, and its queries' errors are judged together. A template is a
// SELECT of one COUNT that ends in a semicolon. In it {table.column} stands for a value
// of a random row, the same row for all columns of the table, and {table.column 2} for
// one of a second row. Each template gives a number of queries, from a seed of its own.
//
// These flags go after the package's name:
//
//	-update    rewrite the golden files. PostgreSQL counts the queries that they lack,
//	           or all if the data have changed or the file is deleted
//	-sabotage  also check that the gate fails with each of some harmful edits to the compiler
package accuracy
