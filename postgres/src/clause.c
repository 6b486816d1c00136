/* Writes a query's filters and join clauses, each with the planner's own selectivity. */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/appendinfo.h"
#include "optimizer/optimizer.h"
#include "optimizer/restrictinfo.h"
#include "rewrite/rewriteManip.h"
#include "utils/partcache.h"

#include "clause.h"
#include "condition.h"
#include "stamp.h"
#include "wire.h"

/*
 * Filters of one table that are priced as one: those on the same columns, or all
 * that the protocol cannot say. The planner's selectivity is then right for the
 * two ends of a range.
 */
typedef struct FilterGroup
{
	Bitmapset  *columns;		/* NULL for those that cannot be said */
	List	   *filters;
	StringInfoData conditions;
} FilterGroup;

static void
begin_clause(WireList *clauses, int on, GlueSet tables, Selectivity selectivity)
{
	count_item(clauses);
	put_uint(clauses->out, on, 1);
	put_uint(clauses->out, tables, 8);
	put_double(clauses->out, Min(Max(selectivity, 0), 1));
}

static FilterGroup *
group_for(List **groups, Bitmapset *columns)
{
	FilterGroup *group;
	ListCell   *cell;

	foreach(cell, *groups)
	{
		group = lfirst(cell);
		if (bms_equal(group->columns, columns))
			return group;
	}
	group = palloc0(sizeof *group);
	group->columns = columns;
	initStringInfo(&group->conditions);
	*groups = lappend(*groups, group);
	return group;
}

static List *
group_filters(const GlueQuery *query, const RelOptInfo *rel)
{
	List	   *groups = NIL;
	StringInfoData condition;
	ListCell   *cell;

	initStringInfo(&condition);
	foreach(cell, rel->baserestrictinfo)
	{
		RestrictInfo *filter = lfirst(cell);
		Bitmapset  *columns = NULL;

		if (filter->pseudoconstant)
			continue;
		resetStringInfo(&condition);
		if (glue_put_condition(&condition, query, (Node *) filter->clause))
			pull_varattnos((Node *) filter->clause, rel->relid, &columns);

		FilterGroup *group = group_for(&groups, columns);

		group->filters = lappend(group->filters, filter);
		appendBinaryStringInfo(&group->conditions, condition.data, condition.len);
	}
	return groups;
}

/* Returns the share of the rows of some partitions that their own statistics let through some filters. */
static Selectivity
share_of_parts(PlannerInfo *root, const RelOptInfo *table, List *parts, List *filters)
{
	double		kept = 0;
	double		all = 0;
	ListCell   *cell;

	foreach(cell, parts)
	{
		RelOptInfo *part = lfirst(cell);
		Node	   *own = adjust_appendrel_attrs_multilevel(root, (Node *) extract_actual_clauses(filters, false), part->relids, table->relids);

		kept += part->tuples * clauselist_selectivity(root, (List *) own, 0, JOIN_INNER, NULL);
		all += part->tuples;
	}
	return kept / Max(all, 1);
}

/* Returns the filters that most likely ruled a table's partitions out. */
static const FilterGroup *
pruning_group(const RelOptInfo *table, List *groups)
{
	Bitmapset  *key = NULL;
	ListCell   *cell;

	for (int i = 0; table->part_scheme != NULL && i < table->part_scheme->partnatts; i++)
		pull_varattnos((Node *) table->partexprs[i], table->relid, &key);
	foreach(cell, groups)
		if (bms_overlap(((FilterGroup *) lfirst(cell))->columns, key))
			return lfirst(cell);
	return groups ? linitial(groups) : NULL;
}

static void
put_filters(WireList *clauses, const GlueQuery *query, int table)
{
	const RelOptInfo *rel = query->tables[table];
	List	   *groups = group_filters(query, rel);
	List	   *parts = groups && query->root->simple_rte_array[rel->relid]->inh ? glue_scanned_parts(query->root, rel) : NIL;
	bool		is_whole = query->root->simple_rte_array[rel->relid]->relid == query->states[table].table;
	double		scanned = 0;
	ListCell   *cell;

	foreach(cell, parts)
		scanned += ((RelOptInfo *) lfirst(cell))->tuples;
	foreach(cell, groups)
	{
		FilterGroup *group = lfirst(cell);
		Selectivity share = parts ? share_of_parts(query->root, rel, parts, group->filters) :
			clauselist_selectivity(query->root, group->filters, 0, JOIN_INNER, NULL);

		if (parts && is_whole && query->states[table].rows > 0 && group == pruning_group(rel, groups))
			share *= scanned / query->states[table].rows;
		begin_clause(clauses, 0, query->set_of[rel->relid], share);
		put_uint(clauses->out, group->columns ? COND_AND : COND_OPAQUE, 1);
		if (group->columns == NULL)
			continue;
		put_uint(clauses->out, list_length(group->filters), 4);
		appendBinaryStringInfo(clauses->out, group->conditions.data, group->conditions.len);
	}
}

/* Writes what makes a row of the whole table one of the partition that the query names. */
static void
put_partition_bounds(WireList *clauses, const GlueQuery *query, int table)
{
	RelOptInfo *rel = query->tables[table];
	RangeTblEntry *rte = query->root->simple_rte_array[rel->relid];
	Node	   *bounds = rte->relid == query->states[table].table ? NULL : copyObject((Node *) get_partition_qual_relid(rte->relid));
	double		rows = rte->inh ? 0 : rel->tuples;
	ListCell   *cell;

	if (bounds == NULL)
		return;
	foreach(cell, glue_scanned_parts(query->root, rel))
		rows += ((RelOptInfo *) lfirst(cell))->tuples;
	ChangeVarNodes(bounds, 1, rel->relid, 0);
	begin_clause(clauses, 0, query->set_of[rel->relid], rows / Max(query->states[table].rows, Max(rows, 1)));
	if (!glue_put_condition(clauses->out, query, eval_const_expressions(query->root, bounds)))
		put_uint(clauses->out, COND_OPAQUE, 1);
}

/* Returns 1 + the index of the outer or anti join that has a clause in its ON, or 0. */
static int
join_of(const PlannerInfo *root, const RestrictInfo *clause)
{
	ListCell   *cell;

	if (clause->is_pushed_down)
		return 0;
	foreach(cell, root->join_info_list)	/* lower joins come first */
	{
		SpecialJoinInfo *join = lfirst(cell);

		if (bms_is_subset(clause->required_relids, bms_union(join->syn_lefthand, join->syn_righthand)) &&
			bms_overlap(clause->required_relids, join->syn_lefthand) && bms_overlap(clause->required_relids, join->syn_righthand))
			return foreach_current_index(cell) + 1;
	}
	return 0;
}

/* Returns the share of pairs of rows that a clause keeps, whatever the kind of its join. */
Selectivity
glue_share_of_pairs(PlannerInfo *root, RestrictInfo *clause)
{
	Relids		left = clause->can_join ? clause->left_relids : bms_make_singleton(bms_next_member(clause->required_relids, -1));
	Relids		right = bms_difference(clause->required_relids, left);
	SpecialJoinInfo inner = {
		.type = T_SpecialJoinInfo, .jointype = JOIN_INNER,
		.min_lefthand = left, .syn_lefthand = left, .min_righthand = right, .syn_righthand = right,
	};

	return clause_selectivity(root, (Node *) clause, 0, JOIN_INNER, &inner);
}

static void
put_join_clauses(WireList *clauses, const GlueQuery *query, const RelOptInfo *rel)
{
	ListCell   *cell;

	foreach(cell, rel->joininfo)
	{
		RestrictInfo *clause = lfirst(cell);
		GlueSet		tables = glue_set(query, clause->required_relids);

		/* Each of its tables lists a clause. A selectivity past 1 marks one that filters imply. */
		if (bms_next_member(clause->required_relids, -1) != (int) rel->relid || (tables & ~query->known) != 0 ||
			clause->pseudoconstant || clause->norm_selec > 1)
			continue;
		begin_clause(clauses, join_of(query->root, clause), tables, glue_share_of_pairs(query->root, clause));
		if (!glue_put_condition(clauses->out, query, (Node *) clause->clause))
			put_uint(clauses->out, COND_OPAQUE, 1);
	}
}

/* Returns the one equality of a class of expressions, if it says more as a condition; or else NULL. */
RestrictInfo *
glue_class_as_clause(const GlueQuery *query, const EquivalenceClass *class)
{
	RestrictInfo *only = list_length(class->ec_sources) == 1 && bms_membership(class->ec_relids) == BMS_MULTIPLE ? linitial(class->ec_sources) : NULL;

	return only != NULL && glue_filled_equality(query, (Node *) only->clause) != NULL ? only : NULL;
}

static void
put_class_clauses(WireList *clauses, const GlueQuery *query)
{
	ListCell   *cell;

	foreach(cell, query->root->eq_classes)
	{
		RestrictInfo *clause = glue_class_as_clause(query, lfirst(cell));

		if (clause == NULL)
			continue;
		begin_clause(clauses, 0, glue_set(query, clause->required_relids), glue_share_of_pairs(query->root, clause));
		if (!glue_put_condition(clauses->out, query, (Node *) clause->clause))
			put_uint(clauses->out, COND_OPAQUE, 1);
	}
}

void
glue_put_clauses(StringInfo out, const GlueQuery *query)
{
	WireList	clauses = begin_list(out);

	for (int i = 0; i < query->ntables; i++)
	{
		if ((query->known >> i & 1) == 0)
			continue;
		put_filters(&clauses, query, i);
		put_partition_bounds(&clauses, query, i);
		put_join_clauses(&clauses, query, query->tables[i]);
	}
	put_class_clauses(&clauses, query);
}
