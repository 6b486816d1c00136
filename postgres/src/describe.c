/* Writes a query's tables, joins and clauses as a request. */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/partition.h"
#include "catalog/pg_class.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "clause.h"
#include "column.h"
#include "describe.h"
#include "stamp.h"
#include "wire.h"

/* Numbers the base relations, and tells whether a request has room for them. */
static bool
number_tables(GlueQuery *query)
{
	PlannerInfo *root = query->root;

	if (bms_num_members(root->all_baserels) > GLUE_MAX_TABLES)
		return false;
	query->set_of = palloc0(root->simple_rel_array_size * sizeof *query->set_of);
	for (int i = -1; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		query->set_of[i] = UINT64CONST(1) << query->ntables;
		query->tables[query->ntables++] = root->simple_rel_array[i];
	}
	return true;
}

/* Tells whether a scan reads the rows that a model was built from, and the user may learn of them all. */
static bool
is_modelled(const RangeTblEntry *rte, Oid table)
{
	HeapTuple	tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(table));

	if (!HeapTupleIsValid(tuple))
		return false;

	Form_pg_class form = (Form_pg_class) GETSTRUCT(tuple);
	bool		whole = form->relkind == RELKIND_PARTITIONED_TABLE ? rte->inh :
		!rte->inh && (form->relkind == RELKIND_RELATION || form->relkind == RELKIND_MATVIEW);
	bool		open = form->relpersistence != RELPERSISTENCE_TEMP && !form->relrowsecurity;

	ReleaseSysCache(tuple);
	return whole && open && rte->tablesample == NULL && rte->securityQuals == NIL;
}

/* Returns the table that a relation has all or some partitions of, if the model may be asked about it. */
static Oid
whole_table(const RangeTblEntry *rte, const RelOptInfo *rel)
{
	if (rte->rtekind != RTE_RELATION || rte->relid < FirstNormalObjectId || IS_DUMMY_REL((RelOptInfo *) rel))
		return InvalidOid;

	List	   *ancestors = get_rel_relispartition(rte->relid) ? get_partition_ancestors(rte->relid) : NIL;
	Oid			whole = ancestors ? llast_oid(ancestors) : rte->relid;
	RangeTblEntry as_whole = *rte;

	as_whole.inh = true;
	return is_modelled(rte, rte->relid) && (ancestors == NIL || is_modelled(&as_whole, whole)) ? whole : InvalidOid;
}

/* Writes a table, and tells whether it is named; any other relation goes without a name. */
static bool
put_table(StringInfo out, PlannerInfo *root, RelOptInfo *rel, GlueState *state)
{
	Oid			whole = whole_table(root->simple_rte_array[rel->relid], rel);

	*state = OidIsValid(whole) ? glue_state(root, rel, whole) : (GlueState) {.rows = WIRE_UNSTATED};
	put_text(out, OidIsValid(whole) ? get_namespace_name(get_rel_namespace(whole)) : "");
	put_text(out, OidIsValid(whole) ? get_rel_name(whole) : "");
	put_double(out, state->rows);
	return OidIsValid(whole);
}

static void
put_joins(StringInfo out, const GlueQuery *query)
{
	ListCell   *cell;

	put_uint(out, list_length(query->root->join_info_list), 4);
	foreach(cell, query->root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst(cell);
		JoinType	type = join->jointype;

		put_uint(out, type == JOIN_LEFT ? KIND_LEFT : type == JOIN_FULL ? KIND_FULL : type == JOIN_SEMI ? KIND_SEMI : KIND_ANTI, 1);
		put_uint(out, glue_set(query, join->syn_lefthand), 8);
		put_uint(out, glue_set(query, join->syn_righthand), 8);
	}
}

static void
put_class(WireList *classes, const GlueQuery *query, const EquivalenceClass *class)
{
	WireList	columns = begin_list(classes->out);
	ListCell   *cell;

	count_item(classes);
	foreach(cell, class->ec_members)
	{
		EquivalenceMember *member = lfirst(cell);

		if (member->em_is_child)
			continue;

		Var		   *column = glue_column(query, (Node *) member->em_expr);

		/* An expression stands as a column without a name in each of its tables. */
		for (int i = -1; (i = bms_next_member(member->em_relids, i)) >= 0; count_item(&columns))
			glue_put_column(classes->out, query, column ? column : &(Var) {.varno = i});
	}
}

/*
 * The planner turns a class with a constant into a filter on each member, and no
 * join clause. Its equalities then add nothing, except to tell the model that
 * those filters are one; and a parameter's filters the model cannot price.
 */
static void
put_pinned_equalities(WireList *classes, const GlueQuery *query, const EquivalenceClass *class)
{
	ListCell   *cell;

	foreach(cell, class->ec_members)
	{
		EquivalenceMember *member = lfirst(cell);

		if (member->em_is_const && !IsA(estimate_expression_value(query->root, (Node *) member->em_expr), Const))
			return;
	}
	foreach(cell, class->ec_sources)
	{
		Expr	   *equality = lfirst_node(RestrictInfo, cell)->clause;
		Var		   *left = is_opclause(equality) ? glue_column(query, get_leftop(equality)) : NULL;
		Var		   *right = left ? glue_column(query, get_rightop(equality)) : NULL;

		if (right == NULL)
			continue;
		count_item(classes);
		put_uint(classes->out, 2, 4);
		glue_put_column(classes->out, query, left);
		glue_put_column(classes->out, query, right);
	}
}

static void
put_classes(StringInfo out, const GlueQuery *query)
{
	WireList	classes = begin_list(out);
	ListCell   *cell;

	foreach(cell, query->root->eq_classes)
	{
		EquivalenceClass *class = lfirst(cell);

		if (bms_membership(class->ec_relids) != BMS_MULTIPLE || list_length(class->ec_members) < 2 || glue_class_as_clause(query, class))
			continue;
		if (class->ec_has_const)
			put_pinned_equalities(&classes, query, class);
		else
			put_class(&classes, query, class);
	}
}

void
glue_describe(GlueQuery *query)
{
	StringInfo	out = &query->request;

	if (!number_tables(query))
		return;
	initStringInfo(out);
	put_uint(out, query->ntables, 4);
	for (int i = 0; i < query->ntables; i++)
		if (put_table(out, query->root, query->tables[i], &query->states[i]))
			query->known |= UINT64CONST(1) << i;
	if (query->known == 0)
		return;
	put_joins(out, query);
	put_classes(out, query);
	glue_put_clauses(out, query);
}
