/* A result file as CSV (RFC 4180, with LF line ends), on standard output. */
#ifndef RCIP_CLI_CSV_H
#define RCIP_CLI_CSV_H

#include "results/table.h"

#define CSV_MOST_POINTS 256

/* A heading and a row for every case, pending ones included. */
rcip_code csv_print(result_table *table, rcip_error *error);

#endif
