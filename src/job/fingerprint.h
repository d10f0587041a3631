/* The 128-bit FNV-1a hash, which tells one job from another. It is no defence against forgery. */
#ifndef RCIP_JOB_FINGERPRINT_H
#define RCIP_JOB_FINGERPRINT_H

#include "job/job.h"

#include <stdint.h>

typedef struct {
    uint64_t high;
    uint64_t low;
} fingerprint;

fingerprint fingerprint_start(void);
void fingerprint_add_bytes(fingerprint *hash, const void *bytes, size_t size);
void fingerprint_add_count(fingerprint *hash, uint64_t count);
void fingerprint_add_text(fingerprint *hash, const char *text);
void fingerprint_add_column(fingerprint *hash, const job_column *column, size_t count);
void fingerprint_print(fingerprint hash, char text[JOB_FINGERPRINT_SIZE]);

#endif
