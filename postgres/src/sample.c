/*
 * Reads a few pages of a table. Their rows show how many it has, how many were
 * written since the model read it, and whether the model knows their like. None of
 * that relies on activity counters, which a standby lacks and a reset clears.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/transam.h"
#include "access/xlog.h"
#include "catalog/pg_am.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "constant.h"
#include "sample.h"
#include "wire.h"

#define MOST_PAGES 64
#define MOST_ROWS 128
/* The rows' values stop at this many bytes, so that a survey stays under the server's limit. */
#define MOST_BYTES (256 << 10)

typedef struct Sampler
{
	WireList	pages;
	WireList	rows;
	List	   *columns;		/* their names */
	int			rows_a_page;
	TransactionId since;
	uint32		transactions;	/* from that one on */
} Sampler;

bool
glue_put_short_constant(StringInfo out, Oid type, Datum value)
{
	struct varlena *bytes = get_typlen(type) == -1 ? (struct varlena *) DatumGetPointer(value) : NULL;

	if (bytes != NULL && (VARATT_IS_EXTERNAL(bytes) || VARATT_IS_COMPRESSED(bytes) || VARSIZE_ANY_EXHDR(bytes) > GLUE_LONGEST_VALUE))
		return false;
	return glue_put_constant(out, type, value, false);
}

/* Returns a part whose pages can be read without waiting, or NULL. */
static Relation
open_part(Oid part)
{
	if (!ConditionalLockRelationOid(part, AccessShareLock))
		return NULL;

	Relation	open = try_relation_open(part, NoLock);

	if (open != NULL && open->rd_rel->relam == HEAP_TABLE_AM_OID && (RelationIsPermanent(open) || !RecoveryInProgress()))
		return open;
	if (open != NULL)
		relation_close(open, NoLock);
	UnlockRelationOid(part, AccessShareLock);
	return NULL;
}

/* Returns the pages of a part, or -1 if its rows cannot be sampled. */
static double
pages_of(Oid part)
{
	if (get_rel_relkind(part) == RELKIND_PARTITIONED_TABLE)
		return 0;

	Relation	open = open_part(part);

	if (open == NULL)
		return -1;

	double		pages = RelationGetNumberOfBlocks(open);

	relation_close(open, AccessShareLock);
	return pages;
}

static void
put_row(Sampler *sampler, Relation part, HeapTuple row)
{
	StringInfo	out = sampler->rows.out;
	WireList	fields = begin_list(out);
	ListCell   *cell;

	count_item(&sampler->rows);
	foreach(cell, sampler->columns)
	{
		AttrNumber	number = get_attnum(RelationGetRelid(part), lfirst(cell));
		int			start = out->len;
		bool		isnull;

		if (number <= 0 || number > RelationGetDescr(part)->natts)
			continue;

		Oid			type = TupleDescAttr(RelationGetDescr(part), number - 1)->atttypid;
		Datum		value = heap_getattr(row, number, RelationGetDescr(part), &isnull);

		put_uint(out, foreach_current_index(cell), 2);
		if (isnull ? glue_put_constant(out, type, 0, true) : glue_put_short_constant(out, type, value))
			count_item(&fields);
		else
			out->len = start;
	}
}

/* Returns copies of the live rows of a page. */
static List *
read_page(Relation part, BlockNumber block)
{
	Buffer		buffer = ReadBuffer(part, block);
	Page		page = BufferGetPage(buffer);
	List	   *rows = NIL;

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	for (OffsetNumber offset = FirstOffsetNumber; offset <= PageGetMaxOffsetNumber(page); offset++)
	{
		ItemId		item = PageGetItemId(page, offset);

		if (!ItemIdIsNormal(item))
			continue;

		HeapTupleData row = {.t_data = (HeapTupleHeader) PageGetItem(page, item), .t_len = ItemIdGetLength(item), .t_tableOid = RelationGetRelid(part)};

		ItemPointerSet(&row.t_self, block, offset);
		if (HeapTupleSatisfiesVisibility(&row, SnapshotSelf, buffer))
			rows = lappend(rows, heap_copytuple(&row));
	}
	UnlockReleaseBuffer(buffer);
	return rows;
}

static void
put_page(Sampler *sampler, Oid oid, BlockNumber block)
{
	Relation	part = open_part(oid);
	uint32		newer = 0;
	ListCell   *cell;

	if (part == NULL)
		return;

	/* It may have been truncated since it was measured. */
	List	   *rows = block < RelationGetNumberOfBlocks(part) ? read_page(part, block) : NIL;
	int			wanted = Min(sampler->rows_a_page, list_length(rows));

	foreach(cell, rows)			/* freezing a row leaves its xmin in place */
		newer += HeapTupleHeaderGetRawXmin(((HeapTuple) lfirst(cell))->t_data) - sampler->since < sampler->transactions;
	count_item(&sampler->pages);
	put_uint(sampler->pages.out, list_length(rows), 2);
	put_uint(sampler->pages.out, newer, 2);
	for (int i = 0; i < wanted && sampler->rows.out->len < MOST_BYTES; i++)
		put_row(sampler, part, list_nth(rows, (2 * i + 1) * list_length(rows) / (2 * wanted)));
	list_free_deep(rows);
	relation_close(part, AccessShareLock);
}

/* Writes a sample of evenly spaced pages, with the last, where new rows mostly are. */
void
glue_put_sample(StringInfo out, List *parts, List *columns, uint64 since)
{
	uint64		next = U64FromFullTransactionId(ReadNextFullTransactionId());
	double	   *sizes = palloc(list_length(parts) * sizeof *sizes);
	double		total = 0;
	StringInfoData rows;

	for (int i = 0; i < list_length(parts) && total >= 0; i++)
	{
		sizes[i] = pages_of(list_nth_oid(parts, i));
		total = sizes[i] < 0 ? WIRE_UNSTATED : total + sizes[i];
	}
	put_uint(out, next, 8);
	put_double(out, total);
	initStringInfo(&rows);

	int			pages = (int) Min(total, MOST_PAGES);
	Sampler		sampler = {begin_list(out), begin_list(&rows), columns, MOST_ROWS / Max(pages, 1), (TransactionId) since, (uint32) (next - since)};
	int			part = 0;
	double		before = 0;

	for (int i = 0; i < pages; i++)
	{
		double		page = (double) (uint64) (i * (total - 1) / Max(pages - 1, 1));

		CHECK_FOR_INTERRUPTS();
		for (; page >= before + sizes[part]; part++)
			before += sizes[part];
		put_page(&sampler, list_nth_oid(parts, part), (BlockNumber) (page - before));
	}
	appendBinaryStringInfo(out, rows.data, rows.len);
}
