/*
 * Sums up how a table stands in one number, by which the server finds its survey.
 * What the catalogs say goes into it, and is kept until they change.
 */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "optimizer/pathnode.h"
#include "storage/bufmgr.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "stamp.h"
#include "wire.h"

/* A table is surveyed again once it has grown by about this factor, even if it was not analyzed. */
#define SIZE_STEP 1.05

typedef struct Catalogued
{
	Oid			table;
	uint64		generation;		/* in which the rest was true; 0 in a partition that is only watched */
	uint64		hash;
	double		rows;			/* of the parts that were counted, or WIRE_UNSTATED */
} Catalogued;

static HTAB *catalogued;
static uint64 generation = 1;

static void
statistics_changed(Datum unused, int cache, uint32 hash)
{
	generation++;
}

static void
table_changed(Datum unused, Oid table)
{
	if (!OidIsValid(table) || hash_search(catalogued, &table, HASH_FIND, NULL) != NULL)
		generation++;
}

static Catalogued *
watch(Oid table)
{
	bool		found;

	if (catalogued == NULL)
	{
		HASHCTL		layout = {.keysize = sizeof(Oid), .entrysize = sizeof(Catalogued)};

		catalogued = hash_create("glue tables", 64, &layout, HASH_ELEM | HASH_BLOBS);
		CacheRegisterSyscacheCallback(STATRELATTINH, statistics_changed, 0);
		CacheRegisterRelcacheCallback(table_changed, 0);
	}

	Catalogued *entry = hash_search(catalogued, &table, HASH_ENTER, &found);

	if (!found)
		entry->generation = 0;
	return entry;
}

/* Returns the OIDs of a table, or of a partitioned one and all that is under it. None is locked. */
List *
glue_parts(Oid table)
{
	return get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE ? find_all_inheritors(table, NoLock, NULL) : list_make1_oid(table);
}

/* Returns the partitions that hold rows of a table and that the planner has not ruled out. */
List *
glue_scanned_parts(const PlannerInfo *root, const RelOptInfo *table)
{
	List	   *parts = NIL;

	for (int i = table->relid + 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *part = root->simple_rel_array[i];

		if (part != NULL && bms_is_member(table->relid, part->top_parent_relids) && !root->simple_rte_array[i]->inh && !IS_DUMMY_REL(part))
			parts = lappend(parts, part);
	}
	return parts;
}

/* Mixes in which version of a catalog's row this is, and releases it. */
static uint64
mix_version(uint64 hash, HeapTuple tuple)
{
	if (!HeapTupleIsValid(tuple))
		return hash_combine64(hash, 0);
	hash = hash_combine64(hash, hash_bytes_uint32_extended(HeapTupleHeaderGetRawXmin(tuple->t_data), ItemPointerGetOffsetNumber(&tuple->t_self)));
	ReleaseSysCache(tuple);
	return hash;
}

/* Returns what pg_class has of a table, or zeros if it is gone. */
static FormData_pg_class
class_of(Oid table)
{
	FormData_pg_class form = {0};
	HeapTuple	tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(table));

	if (HeapTupleIsValid(tuple))
	{
		memcpy(&form, GETSTRUCT(tuple), CLASS_TUPLE_SIZE);
		ReleaseSysCache(tuple);
	}
	return form;
}

static Catalogued
read_catalogs(Oid table)
{
	Catalogued	now = {table, generation, hash_combine64(GetSystemIdentifier(), MyDatabaseId), WIRE_UNSTATED};
	ListCell   *cell;

	foreach(cell, glue_parts(table))
	{
		Oid			part = watch(lfirst_oid(cell))->table;
		FormData_pg_class form = class_of(part);
		double		facts[] = {part, form.relfilenode, form.reltuples};

		now.hash = hash_bytes_extended((unsigned char *) facts, sizeof facts, now.hash);
		if (form.relkind != RELKIND_PARTITIONED_TABLE && form.reltuples >= 0)
			now.rows = Max(now.rows, 0) + form.reltuples;

		/* Partitions may be thousands, and ANALYZE seldom leaves a column out. */
		for (int column = 1; column <= (part == table ? form.relnatts : 1); column++)
		{
			now.hash = mix_version(now.hash, SearchSysCache2(ATTNUM, ObjectIdGetDatum(part), Int16GetDatum(column)));
			now.hash = mix_version(now.hash, SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(part), Int16GetDatum(column), BoolGetDatum(false)));
		}
	}
	return now;
}

/* The planner takes a table that was never counted to have at least 10 pages. */
static double
true_pages(Oid table)
{
	Relation	open = relation_open(table, NoLock);
	double		pages = RelationGetNumberOfBlocks(open);

	relation_close(open, NoLock);
	return pages;
}

/* Returns the state of a whole table, of which a relation is all or one partition. */
GlueState
glue_state(const PlannerInfo *root, const RelOptInfo *table, Oid whole)
{
	RangeTblEntry *rte = root->simple_rte_array[table->relid];
	Catalogued *entry = watch(whole);
	ListCell   *cell;

	if (entry->generation != generation)
		*entry = read_catalogs(whole);

	double		rows = entry->rows;
	double		size;

	if (rte->inh || whole != rte->relid)	/* autovacuum analyzes partitions, but never the whole */
	{
		size = Max(rows, 0);
		foreach(cell, rte->inh ? glue_scanned_parts(root, table) : list_make1((void *) table))
		{
			RelOptInfo *part = lfirst(cell);

			size += part->tuples - Max(class_of(root->simple_rte_array[part->relid]->relid).reltuples, 0);
		}
		size = Max(size, 0);
		rows = rows >= 0 ? size : rows;
	}
	else
	{
		size = rows >= 0 ? table->pages : true_pages(rte->relid);
		rows = rows >= 0 ? table->tuples : rows;	/* before ANALYZE, it is only a guess */
	}
	return (GlueState) {whole, rows, hash_bytes_uint32_extended((uint32) (log1p(size) / log(SIZE_STEP)), entry->hash) | 1};
}
