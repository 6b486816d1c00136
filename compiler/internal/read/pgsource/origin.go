package pgsource

import (
	"context"

	"github.com/glue-cardest/glue/fbs"
)

const originQuery = `SELECT oid, extract(epoch FROM now())::int8, txid_snapshot_xmax(txid_current_snapshot()),
		has_function_privilege('pg_control_system()', 'EXECUTE'),
		(SELECT coalesce(md5(string_agg(oid || ' ' || enumlabel, ' ' ORDER BY oid)), '') FROM pg_enum)
	FROM pg_database WHERE datname = current_database()`

// readOrigin notes which database the snapshot is of, and of when.
func (s *Source) readOrigin(ctx context.Context) error {
	var system, nextXID int64
	var mayAsk bool
	s.Origin = &fbs.OriginT{}
	err := s.conn.QueryRow(ctx, originQuery).Scan(&s.Origin.Database, &s.Origin.ReadAt, &nextXID, &mayAsk, &s.labels)
	if err == nil && mayAsk {
		err = s.conn.QueryRow(ctx, "SELECT system_identifier FROM pg_control_system()").Scan(&system)
	}
	s.Origin.System, s.nextXID = uint64(system), uint64(nextXID)
	return catalogError(err)
}
