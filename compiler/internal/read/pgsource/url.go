package pgsource

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const urlForm = "postgres://[USER[:PASSWORD]@][HOST][:PORT][/DATABASE][?NAME=VALUE&...], with special characters percent-encoded"

var (
	// address matches a URL of any scheme, and libpq's keyword form with a password.
	address = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.:-]+://|^postgres(ql)?:/|(^|\s)password\s*=`)
	// unambiguous matches a URL whose only @ ends the user's part. In any other, a
	// piece of the password may be taken for a host or a name, which errors show.
	unambiguous = regexp.MustCompile(`^postgres(ql)?://([^@/?]*@)?[^@]*$`)
)

// IsAddress reports whether location is meant as a server's address, well formed
// or not. Such a location may hold a password, so no message may quote it.
func IsAddress(location string) bool { return address.MatchString(location) }

func parseURL(url string) (*pgx.ConnConfig, error) {
	if !unambiguous.MatchString(url) {
		return nil, errors.New("the server's URL is malformed; write it as " + urlForm)
	}
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, fmt.Errorf("cannot use the server's URL or the PG* variables: %s; the URL's form is %s", reason(err), urlForm)
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeDescribeExec // leaves no prepared statement in a pooled session
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "gluec"
	}
	return config, nil
}

// reason returns pgx's complaint without the URL and the cause, which quotes pieces of it.
func reason(err error) string {
	refusal, ok := errors.AsType[*pgconn.ParseConfigError](err)
	if !ok {
		return "a parameter is invalid"
	}
	refusal.ConnString = ""
	text := strings.TrimPrefix(refusal.Error(), "cannot parse ``: ")
	if cause := refusal.Unwrap(); cause != nil {
		text, _, _ = strings.Cut(text, " (")
	}
	return text
}
