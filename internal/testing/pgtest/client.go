package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"
)

// URL returns the address of a database, for the superuser.
func (c *Cluster) URL(database string) string { return c.URLFor(url.User(Superuser), database) }

// URLFor returns the address of a database, for any role.
func (c *Cluster) URLFor(role *url.Userinfo, database string) string {
	query := url.Values{"host": {c.Dir}, "port": {Port}}
	return (&url.URL{Scheme: "postgres", User: role, Path: "/" + database, RawQuery: query.Encode()}).String()
}

// Connect opens a session as the superuser. A new cluster has the database "postgres".
func (c *Cluster) Connect(ctx context.Context, database string) (*pgx.Conn, error) {
	return pgx.Connect(ctx, c.URL(database))
}

// Exec runs a script, as one transaction in a session of its own.
func (c *Cluster) Exec(ctx context.Context, database, script string) error {
	conn, err := c.Connect(ctx, database)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, script)
	return errors.Join(err, conn.Close(ctx))
}

// Load creates a database from a folder's schema.sql and its files TABLE.csv or
// SCHEMA.TABLE.csv, each with a header and all the table's columns in order.
// Foreign keys may dangle. Each gets an index, and the database is analyzed.
func (c *Cluster) Load(ctx context.Context, database, folder string) error {
	ddl, err := os.ReadFile(filepath.Join(folder, "schema.sql"))
	if err != nil {
		return err
	}
	if err := c.Exec(ctx, "postgres", "CREATE DATABASE "+quote(database)); err != nil {
		return err
	}
	if err := c.Exec(ctx, database, string(ddl)); err != nil {
		return fmt.Errorf("the schema of %s: %w", folder, err)
	}
	conn, err := c.Connect(ctx, database)
	if err != nil {
		return err
	}
	return errors.Join(fill(ctx, conn, folder), conn.Close(ctx))
}

// indexForeignKeys indexes the referencing columns of every foreign key.
const indexForeignKeys = `DO $$
DECLARE statement text;
BEGIN
	FOR statement IN
		SELECT format('CREATE INDEX ON %s (%s)', conrelid::regclass, string_agg(quote_ident(attname), ', ' ORDER BY place))
		FROM pg_constraint c, unnest(conkey) WITH ORDINALITY k (number, place), pg_attribute
		WHERE contype = 'f' AND conparentid = 0 AND attrelid = conrelid AND attnum = number
		GROUP BY c.oid, conrelid ORDER BY c.oid
	LOOP
		EXECUTE statement;
	END LOOP;
END $$`

func fill(ctx context.Context, conn *pgx.Conn, folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	// A replica does not check foreign keys.
	if _, err := conn.Exec(ctx, "SET session_replication_role = replica"); err != nil {
		return err
	}
	for _, entry := range entries {
		if table, ok := strings.CutSuffix(entry.Name(), ".csv"); ok {
			path := filepath.Join(folder, entry.Name())
			if err := copyFile(ctx, conn, table, path); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		}
	}
	if _, err := conn.Exec(ctx, indexForeignKeys); err != nil {
		return err
	}
	_, err = conn.Exec(ctx, "VACUUM ANALYZE")
	return err
}

// findTable gives the SQL for the table of a file's name, in the same case if there is one.
const findTable = `SELECT c.oid::regclass::text FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
	WHERE relkind IN ('r', 'p') AND nspname NOT IN ('pg_catalog', 'information_schema')
		AND lower($1::text) IN (lower(relname), lower(nspname || '.' || relname))
	ORDER BY $1::text IN (relname::text, nspname || '.' || relname) DESC, nspname = 'public' DESC LIMIT 1`

func copyFile(ctx context.Context, conn *pgx.Conn, name, path string) error {
	var table string
	if err := conn.QueryRow(ctx, findTable, name).Scan(&table); err != nil {
		return fmt.Errorf("looking for table %q: %w", name, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	_, err = conn.PgConn().CopyFrom(ctx, file, "COPY "+table+" FROM STDIN (FORMAT csv, HEADER)")
	return errors.Join(err, file.Close())
}

func quote(name string) string { return pgx.Identifier{name}.Sanitize() }
