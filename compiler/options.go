package compiler

// Preset is a named trade of accuracy against size and time.
type Preset string

// The presets.
const (
	OLTP     Preset = "oltp"     // at most 256 KiB, for look-ups
	Balanced Preset = "balanced" // at most 2 MiB; the default
	OLAP     Preset = "olap"     // at most 4 MiB, for analytics
)

// Leaf is a kind of single-table model.
type Leaf string

// The kinds of leaf.
const (
	AutoLeaf      Leaf = "" // whichever measures best for the table
	HistogramLeaf Leaf = "histogram"
	SPNLeaf       Leaf = "spn"
	SampleLeaf    Leaf = "sample"
)

// Options are the choices of a build. The zero value gives the defaults.
type Options struct {
	// Schema is the path of the DDL; by default schema.sql in the source's folder.
	Schema string
	// Workloads are the paths of files of SQL statements, whose joins and filtered
	// columns the model learns. True counts in them are never read.
	Workloads []string
	// NoDiscovery keeps to the joins of the foreign keys and the workloads. By default more
	// are found from names and values, and in a server's views and recorded statements.
	NoDiscovery bool
	// Format applies to a folder.
	Format Format
	// Namespaces and Tables choose what is read from a PostgreSQL server; by default, every user's table.
	Namespaces, Tables []string

	Preset Preset
	// Budget is a hard cap on the compressed artifact, in bytes; 0 is the preset's.
	Budget int64
	// Regions, unless 0, is the most regions of every table and hub. With at least
	// as many as there are rows, and a budget to match, the model is exact.
	Regions int
	// Leaf is the leaf of every table that Leaves does not name.
	Leaf   Leaf
	Leaves map[string]Leaf
	// Exclude names columns, as table.column, whose values are kept out of the artifact.
	Exclude []string
	// Alpha, Beta and Gamma weigh sampling, error and inference in the cost of a
	// decomposition tree. Each that is nil is the preset's.
	Alpha, Beta, Gamma *float64
	Seed               uint64
	// Plain leaves the artifact uncompressed.
	Plain bool

	// Retest limits [Update] to splitting the regions of these tables; by default it may split any.
	Retest []string

	// Progress, unless nil, is told how far the work has come, by one goroutine at a time.
	Progress func(Progress)
	// Inferred, unless nil, is given the DDL that a build inferred for a folder without a schema.
	Inferred func(ddl string)
	// Warn, unless nil, is told of each part of the input that was left out.
	Warn func(message string)
}

// Progress is how far a compilation has come.
type Progress struct {
	// Pass says what is being done. It is pass number Step, from 1, of Steps.
	Pass        string
	Step, Steps int
	// Done of the pass's Total parts are finished.
	Done, Total int
	// Rows is the number of rows read so far.
	Rows int64
}
