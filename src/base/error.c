#include "base/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void error_format(rcip_error *error, rcip_code code, const char *format, ...) {
    if (!error) {
        return;
    }
    error->code = code;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void report_raise(rcip_report *report, double estimate, const char *format, ...) {
    if (report->status == RCIP_FAILED || estimate <= report->error_estimate) {
        return;
    }
    report->error_estimate = isnan(estimate) ? INFINITY : estimate;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(report->message, sizeof report->message, format, arguments);
    va_end(arguments);
}

void report_fail(rcip_report *report, const char *format, ...) {
    if (report->status == RCIP_FAILED) {
        return;
    }
    report->status = RCIP_FAILED;
    report->error_estimate = INFINITY;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(report->message, sizeof report->message, format, arguments);
    va_end(arguments);
}
