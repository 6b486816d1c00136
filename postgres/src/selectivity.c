/*
 * A hash or merge join is charged for its output by the selectivity of its clauses,
 * not by its rows. So each equality between two tables gets the selectivity that
 * their estimates imply, where the planner keeps the one it would have computed.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "port/pg_bitutils.h"

#include "clause.h"
#include "selectivity.h"

/* Returns the kind of the join between two sets of tables, seen from outer. */
JoinType
glue_join_between(const PlannerInfo *root, Relids outer, Relids inner)
{
	ListCell   *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst(cell);
		bool		outer_right = bms_overlap(outer, join->min_righthand);
		bool		inner_right = bms_overlap(inner, join->min_righthand);

		if (inner_right && !outer_right && bms_overlap(outer, join->syn_lefthand))
			return join->jointype;
		if (outer_right && !inner_right && bms_overlap(inner, join->syn_lefthand))
			return JOIN_RIGHT;
	}
	return JOIN_INNER;
}

static List *
equalities(PlannerInfo *root, RelOptInfo *outer, RelOptInfo *inner)
{
	return generate_join_implied_equalities(root, bms_union(outer->relids, inner->relids), outer->relids, inner);
}

/* Returns the planner's selectivity for the clauses between two tables that are in no class. */
static Selectivity
other_clauses(const RelOptInfo *a, const RelOptInfo *b)
{
	Relids		pair = bms_union(a->relids, b->relids);
	Selectivity product = 1;
	ListCell   *cell;

	foreach(cell, a->joininfo)
	{
		RestrictInfo *clause = lfirst(cell);

		if (bms_equal(clause->required_relids, pair) && clause->norm_selec > 0 && clause->norm_selec < 1)
			product *= clause->norm_selec;
	}
	return product;
}

/*
 * Gives some equalities a joint selectivity. Several keep the ratios of the
 * logarithms of the planner's own, since a wider join may use only some of them.
 */
static void
spread(PlannerInfo *root, List *clauses, Selectivity joint)
{
	double	   *weights = palloc(list_length(clauses) * sizeof *weights);
	double		total = 0;
	ListCell   *cell;

	foreach(cell, clauses)
	{
		Selectivity own = list_length(clauses) > 1 ? glue_share_of_pairs(root, lfirst(cell)) : 0;

		total += weights[foreach_current_index(cell)] = -log(Min(Max(own, 1e-15), 0.99));
	}
	foreach(cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);

		clause->norm_selec = clause->outer_selec = pow(joint, weights[foreach_current_index(cell)] / total);
	}
}

static void
price_pair(GlueQuery *query, RelOptInfo *a, RelOptInfo *b, double rows)
{
	if (!have_relevant_eclass_joinclause(query->root, a, b) || glue_join_between(query->root, a->relids, b->relids) != JOIN_INNER)
		return;

	List	   *forward = equalities(query->root, a, b);
	List	   *backward = equalities(query->root, b, a);
	ListCell   *original;
	ListCell   *mirror;

	spread(query->root, forward, Min(1, clamp_row_est(rows) / (a->rows * b->rows * other_clauses(a, b))));
	forboth(original, forward, mirror, backward)
	{
		RestrictInfo *clause = lfirst(mirror);

		clause->norm_selec = clause->outer_selec = lfirst_node(RestrictInfo, original)->norm_selec;
	}
}

void
glue_price_join_clauses(GlueQuery *query)
{
	for (int i = 0; i < query->nsubplans; i++)
	{
		GlueSubplan pair = query->subplans[i];

		if (pg_popcount64(pair.tables) == 2 && pair.rows != GLUE_NO_ESTIMATE)
			price_pair(query, query->tables[pg_rightmost_one_pos64(pair.tables)],
					   query->tables[pg_leftmost_one_pos64(pair.tables)], pair.rows);
	}
}
