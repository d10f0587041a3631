/* A result file as text for people, on standard output. */
#ifndef RCIP_CLI_REPORT_H
#define RCIP_CLI_REPORT_H

#include "results/table.h"

/* Outputs with more values in a case would make the lines too long. */
#define REPORT_MOST_POINTS 6

/* For `show`: the counts, the flagged cases and the finished ones. */
rcip_code report_print_full(result_table *table, const char *path, rcip_error *error);

/* For the end of a run: the first results, the first flagged cases, and the counts last. */
rcip_code report_print_brief(result_table *table, const char *path, rcip_error *error);

#endif
