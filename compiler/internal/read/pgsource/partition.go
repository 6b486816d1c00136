package pgsource

import (
	"context"

	"github.com/glue-cardest/glue/fbs"
	"github.com/glue-cardest/glue/schema"
)

type partition struct {
	Table                      uint32
	Namespace, Name, Condition string
}

// Only partitioned tables have partitions, so those of a family are all its members but the first.
const partitionsQuery = `WITH RECURSIVE family AS (
		SELECT inhparent AS root, inhrelid AS member FROM pg_inherits WHERE inhparent = ANY ($1)
	UNION ALL
		SELECT root, inhrelid FROM family JOIN pg_inherits ON inhparent = member)
	SELECT root, nspname, relname, coalesce(pg_get_partition_constraintdef(member), 'true')
	FROM family JOIN pg_class c ON c.oid = member JOIN pg_namespace n ON n.oid = relnamespace
	WHERE relispartition ORDER BY member`

func (s *Source) readPartitions(ctx context.Context, relations []*relation) (err error) {
	s.partitions, err = readAbout[partition](ctx, s.conn, partitionsQuery, relations)
	return err
}

// Partitions returns those of a table of s.Schema, at all levels.
func (s *Source) Partitions(table *schema.Table) (found []*fbs.PartitionT) {
	oid := s.tables[tableKey(table)].OID
	for _, p := range s.partitions {
		if p.Table == oid {
			found = append(found, &fbs.PartitionT{Space: p.Namespace, Name: p.Name, Condition: p.Condition})
		}
	}
	return found
}
