package inspect

import (
	"fmt"
	"time"

	"github.com/glue-cardest/glue/fbs"
)

// Origin is the database on a server that a model was read from.
type Origin struct {
	// System is the cluster's identifier as the server shows it, or 0 if it did not say.
	// In JSON it is a string, since it has too many digits for many readers' numbers.
	System   int64  `json:"system,string"`
	Database uint32 `json:"database"` // its OID
	ReadAt   string `json:"read_at"`  // as in RFC 3339
}

// Identity is what a table was on that server.
type Identity struct {
	OID     uint32 `json:"oid"`
	NextXID uint64 `json:"next_xid"` // the first transaction whose rows the model cannot have
}

func originOf(o *fbs.OriginT) *Origin {
	if o == nil {
		return nil
	}
	return &Origin{int64(o.System), o.Database, time.Unix(o.ReadAt, 0).UTC().Format(time.RFC3339)}
}

func identityOf(id *fbs.IdentityT) *Identity {
	if id == nil {
		return nil
	}
	return &Identity{id.Oid, id.NextXid}
}

func (o *Origin) String() string {
	cluster := "an unknown cluster"
	if o.System != 0 {
		cluster = fmt.Sprint("cluster ", o.System)
	}
	return fmt.Sprintf("read from database %d of %s at %s", o.Database, cluster, o.ReadAt)
}
