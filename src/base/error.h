/* Filling in errors and reports. */
#ifndef RCIP_BASE_ERROR_H
#define RCIP_BASE_ERROR_H

#include "rcip/rcip.h"

void error_format(rcip_error *error, rcip_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fills `error`, which may be NULL, and yields `code`. */
#define error_set(error, code, ...) (error_format(error, code, __VA_ARGS__), (code))
#define error_no_memory(error) error_set(error, RCIP_NO_MEMORY, "out of memory")

/* Raises the estimate to `estimate` if that is larger or NaN, and then records the cause. */
void report_raise(rcip_report *report, double estimate, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Marks the right-hand side as failed; the first reason stays. */
void report_fail(rcip_report *report, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
