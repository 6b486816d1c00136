package histogram

import "github.com/glue-cardest/glue/internal/model/kernel"

// Memory returns about the most bytes that the vectors of New take, for at most
// so many buckets and cells.
func Memory(buckets, cells, regions int) int64 {
	const elementsPerCell = 256 // New keeps fewer cumulative rows where cells are sparse
	width := int64(kernel.Pad(regions))
	elements := min(int64(buckets)*width, max(maxRows*width, maxElements), elementsPerCell*(int64(cells)+1)*width/int64(regions))
	return 4 * (elements + 2*width)
}
