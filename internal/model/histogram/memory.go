package histogram

import "github.com/glue-cardest/glue/internal/model/kernel"

// Memory returns about the most bytes that New takes, for at most so many buckets and cells.
func Memory(buckets, cells, regions int, room Room) int64 {
	const bucketBytes, cellBytes, countBytes = 32, 6, 4
	rows := min(buckets, 2*cells/int(spacing(cells, regions, room))) + 2
	return bucketBytes*int64(buckets) + cellBytes*int64(cells) + countBytes*int64(rows)*int64(kernel.Pad(regions))
}
