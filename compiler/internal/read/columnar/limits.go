package columnar

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The library allocates whatever a file declares, so that is checked first.
// Writers aim at pages of about 1 MiB, though some put a whole chunk in one.
const maxPageSize, maxPageValues = 256 << 20, 32 << 20

// checkFooter checks the last bytes: the footer's length, and the magic number.
func checkFooter(file io.ReaderAt, size int64) error {
	var tail [8]byte
	_, err := file.ReadAt(tail[:], size-int64(len(tail)))
	if err != nil || string(tail[4:]) != "PAR1" {
		return errors.New("it does not end in PAR1, so it is cut short, encrypted or of another format")
	}
	if length := int64(binary.LittleEndian.Uint32(tail[:])); length > size {
		return fmt.Errorf("its footer claims %d bytes", length)
	}
	return nil
}

// checkPages walks the page headers of a column chunk.
func checkPages(file io.ReaderAt, chunk *format.ColumnMetaData) error {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	in := bufio.NewReader(io.NewSectionReader(file, start, chunk.TotalCompressedSize))
	decoder := thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in))
	for seen := int64(0); seen < chunk.NumValues; {
		var header format.PageHeader
		if err := decoder.Decode(&header); err != nil {
			return fmt.Errorf("a page's header is damaged: %w", err)
		}
		values := max(header.DataPageHeader.V.NumValues, header.DataPageHeaderV2.V.NumValues)
		if max(header.UncompressedPageSize, header.CompressedPageSize) > maxPageSize ||
			max(values, header.DictionaryPageHeader.V.NumValues) > maxPageValues {
			return fmt.Errorf("a page has more than %d MiB or %d values", maxPageSize>>20, maxPageValues)
		}
		if _, err := in.Discard(int(header.CompressedPageSize)); err != nil {
			return fmt.Errorf("a page is cut short: %w", err)
		}
		seen += int64(values)
	}
	return nil
}
