/* Writes what a table is now: its identity, the planner's statistics, and a sample. */
#include "postgres.h"

#include <math.h>

#include "access/htup_details.h"
#include "access/transam.h"
#include "access/xlog.h"
#include "catalog/pg_class.h"
#include "catalog/pg_statistic.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "constant.h"
#include "sample.h"
#include "stamp.h"
#include "survey.h"
#include "wire.h"

/* The most values in a list of statistics, and in all of them: a survey stays under the server's limit. */
#define MOST_IN_LIST 128
#define MOST_IN_ALL 16384
#define MOST_BYTES (640 << 10)
/* ANALYZE samples this many rows for each unit of the statistics target. */
#define ROWS_A_TARGET 300

static bool
put_share(WireList *list, const AttStatsSlot *slot, int index, double share)
{
	if (list->out->len > MOST_BYTES || !glue_put_short_constant(list->out, slot->valuetype, slot->values[index]))
		return false;
	count_item(list);
	put_double(list->out, Min(Max(share, 0), 1));
	return true;
}

/* Writes the frequent values, and then the most that any other can have. Returns the share of all that the planner lists. */
static double
put_frequent(StringInfo out, HeapTuple statistics, double rows, int most)
{
	double		distinct = ((Form_pg_statistic) GETSTRUCT(statistics))->stadistinct;
	WireList	values = begin_list(out);
	AttStatsSlot slot;
	double		listed = 0;
	double		skipped = 0;

	/* With no list, none stood out from the mean. */
	double		least = 2 / Max(2, distinct < 0 ? -distinct * rows : distinct);

	get_attstatsslot(&slot, statistics, STATISTIC_KIND_MCV, InvalidOid, ATTSTATSSLOT_VALUES | ATTSTATSSLOT_NUMBERS);
	for (int i = 0; i < slot.nvalues; i++)
	{
		least = slot.numbers[i];
		listed += least;
		if (i >= most || !glue_compares_alike(slot.valuetype, slot.stacoll, false) || !put_share(&values, &slot, i, least))
			skipped = Max(skipped, least);
	}
	put_double(out, Min(Max(least, skipped), 1));
	free_attstatsslot(&slot);
	return listed;
}

/* Writes the histogram's bounds, each with the share of the rows from the one before. */
static void
put_bounds(StringInfo out, HeapTuple statistics, double share, int most)
{
	WireList	bounds = begin_list(out);
	AttStatsSlot slot;

	if (get_attstatsslot(&slot, statistics, STATISTIC_KIND_HISTOGRAM, InvalidOid, ATTSTATSSLOT_VALUES) &&
		glue_compares_alike(slot.valuetype, slot.stacoll, true))
	{
		int			count = Min(slot.nvalues, most);

		for (int i = 0, last = -1; i < count && count > 1; i++)
		{
			int			at = i * (slot.nvalues - 1) / (count - 1);

			if (put_share(&bounds, &slot, at, last < 0 ? 0 : share * (at - last) / (slot.nvalues - 1)))
				last = at;
		}
	}
	free_attstatsslot(&slot);
}

static double
counted_rows(Oid part)
{
	HeapTuple	tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(part));
	double		rows = HeapTupleIsValid(tuple) ? ((Form_pg_class) GETSTRUCT(tuple))->reltuples : 0;

	if (HeapTupleIsValid(tuple))
		ReleaseSysCache(tuple);
	return Max(rows, 0);
}

static void
put_analysis(WireList *analyses, Oid part, const char *column, int most)
{
	StringInfo	out = analyses->out;
	HeapTuple	statistics = SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(part), Int16GetDatum(get_attnum(part, column)), BoolGetDatum(false));

	if (!HeapTupleIsValid(statistics))
		return;

	uint64		next = U64FromFullTransactionId(ReadNextFullTransactionId());
	uint32		age = (uint32) next - HeapTupleHeaderGetRawXmin(statistics->t_data);
	double		rows = counted_rows(part);
	double		nulls = ((Form_pg_statistic) GETSTRUCT(statistics))->stanullfrac;

	count_item(analyses);
	put_uint(out, next - Min(age, next), 8);
	put_double(out, rows);
	put_double(out, Min(rows, ROWS_A_TARGET * Min(default_statistics_target, 100)));
	put_double(out, Min(Max(nulls, 0), 1));
	put_bounds(out, statistics, 1 - nulls - put_frequent(out, statistics, rows, most), most);
	ReleaseSysCache(statistics);
}

/* Writes the body of a survey of some columns, which the model read before the transaction since. */
void
glue_put_survey(StringInfo out, const GlueQuery *query, int table, List *columns, uint64 since)
{
	Oid			oid = query->states[table].table;
	List	   *parts = glue_parts(oid);
	int			most = Min(MOST_IN_LIST, MOST_IN_ALL / 2 / list_length(parts) / Max(list_length(columns), 1));
	ListCell   *column;
	ListCell   *part;

	put_text(out, get_namespace_name(get_rel_namespace(oid)));
	put_text(out, get_rel_name(oid));
	put_double(out, query->states[table].rows);
	put_uint(out, query->states[table].stamp, 8);
	put_uint(out, GetSystemIdentifier(), 8);
	put_uint(out, MyDatabaseId, 4);
	put_uint(out, oid, 4);
	put_uint(out, list_length(columns), 4);
	foreach(column, columns)
	{
		put_text(out, lfirst(column));
		put_uint(out, Max(get_attnum(oid, lfirst(column)), 0), 2);

		WireList	analyses = begin_list(out);

		foreach(part, most > 1 ? parts : NIL)
			put_analysis(&analyses, lfirst_oid(part), lfirst(column), most);
	}
	glue_put_sample(out, parts, columns, since);
}
