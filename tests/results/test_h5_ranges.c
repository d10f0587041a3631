#include "support/check.h"

#include "results/h5.h"

#define MOST_RANK 5
#define MOST_EXTENT 4
#define MOST_COUNT 1024

static size_t random_below(uint64_t *seed, size_t end) {
    return (size_t)random_uniform(seed, 0, (double)end);
}

/* Writes a random range, and compares with what HDF5 itself reads from the whole dataset. */
static void check_random_range(hid_t file, uint64_t *seed) {
    h5_shape shape = {.rank = (int)random_below(seed, MOST_RANK + 1)};
    for (int axis = 0; axis < shape.rank; axis++) {
        shape.extent[axis] = 1 + random_below(seed, MOST_EXTENT);
    }
    const size_t total = h5_shape_count(&shape, 0);
    const size_t first = random_below(seed, total);
    const size_t count = 1 + random_below(seed, total - first);
    double values[MOST_COUNT];
    double stored[MOST_COUNT];
    for (size_t j = 0; j < count; j++) {
        values[j] = (double)(first + j);
    }
    h5_array array;
    assert_true(h5_array_create(file, "array", H5_REAL, &shape, true, &array));
    assert_true(h5_array_write(&array, first, count, values));
    assert_false(h5_array_write(&array, first, total - first + 1, values));

    assert_true(H5Dread(array.id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, stored) >= 0);
    for (size_t j = 0; j < total; j++) {
        assert_true(j >= first && j < first + count ? stored[j] == (double)j : isnan(stored[j]));
    }
    assert_true(h5_array_read(&array, first, count, stored));
    assert_memory_equal(stored, values, count * sizeof *values);
    h5_array_close(&array);
    H5Ldelete(file, "array", H5P_DEFAULT);
}

static void flat_ranges_land_in_row_major_order(void **state) {
    (void)state;
    const hid_t in_memory = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(in_memory, 1 << 16, false);
    const hid_t file = H5Fcreate("ranges", H5F_ACC_TRUNC, H5P_DEFAULT, in_memory);
    uint64_t seed = 1;
    for (int trial = 0; trial < 500; trial++) {
        check_random_range(file, &seed);
    }
    h5_close(file);
    h5_close(in_memory);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(flat_ranges_land_in_row_major_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
