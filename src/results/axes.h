/* A job's axes as dimension scales, and datasets that lie on them. */
#ifndef RCIP_RESULTS_AXES_H
#define RCIP_RESULTS_AXES_H

#include "results/format.h"

typedef struct {
    size_t count;
    const job_axis *axes[JOB_MAX_AXES + JOB_MAX_OUTPUT_RANK];
} axis_list;

void axes_append(axis_list *list, const job_axis *axes, size_t count);

/* Writes each axis' values as a dimension scale, and a table's columns on it. */
bool axes_write(hid_t file, const job_axis *axes, size_t count);

/* h5_array_create with the shape of these axes, which are already written, attached to them. */
bool axes_create_array(hid_t file, const char *name, h5_kind kind, const axis_list *list,
                       bool is_filled, h5_array *array);

#endif
