#include "results/axes.h"

#include <hdf5_hl.h>
#include <stdlib.h>

void axes_append(axis_list *list, const job_axis *axes, size_t count) {
    for (size_t a = 0; a < count; a++) {
        list->axes[list->count++] = &axes[a];
    }
}

bool axes_create_array(hid_t file, const char *name, h5_kind kind, const axis_list *list,
                       bool is_filled, h5_array *array) {
    h5_shape shape = {.rank = (int)list->count};
    for (size_t a = 0; a < list->count; a++) {
        shape.extent[a] = list->axes[a]->count;
    }
    bool is_created = h5_array_create(file, name, kind, &shape, is_filled, array);
    for (size_t a = 0; a < list->count && is_created; a++) {
        const hid_t scale = H5Dopen2(file, list->axes[a]->scale.name, H5P_DEFAULT);
        is_created = H5DSattach_scale(array->id, scale, (unsigned)a) >= 0;
        h5_close(scale);
    }
    return is_created;
}

static h5_kind column_kind(const job_column *column) {
    return column->kind == VALUES_TEXT ? H5_TEXT
                                       : format_number_kind(column->kind == VALUES_COMPLEX);
}

static bool write_values(const h5_array *array, const job_column *column, size_t count) {
    if (column->kind == VALUES_TEXT) {
        return h5_array_write(array, 0, count, column->texts);
    }
    if (column->kind == VALUES_COMPLEX) {
        return h5_array_write(array, 0, count, column->numbers);
    }
    return h5_array_write(array, 0, count, column->reals) &&
           h5_set_text(array->id, "spacing", column->is_log_spaced ? "log" : "linear");
}

static bool write_table(hid_t file, hid_t scale, const job_axis *axis) {
    const axis_list list = {1, {axis}};
    const char **names = calloc(axis->column_count, sizeof *names);
    bool is_written = names != NULL;
    for (size_t c = 0; c < axis->column_count && is_written; c++) {
        const job_column *column = &axis->columns[c];
        h5_array array;
        is_written =
            axes_create_array(file, column->name, column_kind(column), &list, true, &array) &&
            write_values(&array, column, axis->count);
        h5_array_close(&array);
        names[c] = column->name;
    }
    is_written = is_written && h5_set_texts(scale, "columns", names, axis->column_count);
    free(names);
    return is_written;
}

bool axes_write(hid_t file, const job_axis *axes, size_t count) {
    bool is_written = true;
    for (const job_axis *axis = axes; axis < axes + count && is_written; axis++) {
        const job_column *scale = &axis->scale;
        const h5_shape shape = {1, {axis->count}};
        h5_array array;
        is_written = h5_array_create(file, scale->name, column_kind(scale), &shape, true, &array) &&
                     write_values(&array, scale, axis->count) &&
                     H5DSset_scale(array.id, scale->name) >= 0 &&
                     (axis->column_count == 0 || write_table(file, array.id, axis));
        h5_array_close(&array);
    }
    return is_written;
}
