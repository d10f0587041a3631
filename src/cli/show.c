#include <stdio.h>

#include "cli/commands.h"
#include "cli/csv.h"
#include "cli/report.h"

exit_code command_show(const cli_options *options) {
    const char *path = options->input;
    const size_t most_points = options->prints_csv ? CSV_MOST_POINTS : REPORT_MOST_POINTS;
    result_table table;
    rcip_error error;
    rcip_code code = result_table_open(path, most_points, &table, &error);
    if (code == RCIP_SUCCESS) {
        code = options->prints_csv ? csv_print(&table, &error)
                                   : report_print_full(&table, path, &error);
    }
    result_table_close(&table);
    if (code != RCIP_SUCCESS) {
        fprintf(stderr, "rcip: %s %s\n", path, error.message);
        return CODE_BAD_INPUT;
    }
    return CODE_OK;
}
