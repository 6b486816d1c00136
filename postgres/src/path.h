/* The one way in which a path gets new rows. */
#ifndef GLUE_PATH_H
#define GLUE_PATH_H

#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"

static inline void
glue_set_path_rows(Path *path, double rows)
{
	rows = clamp_row_est(rows);
	path->total_cost = Max(path->startup_cost, path->total_cost + path->pathtarget->cost.per_tuple * (rows - path->rows));
	path->rows = rows;
}

#endif
