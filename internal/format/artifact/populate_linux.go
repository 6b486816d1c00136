package artifact

import "golang.org/x/sys/unix"

// populate maps all pages in one call. Opening reads each, and a fault for each costs more.
const populate = unix.MAP_POPULATE
