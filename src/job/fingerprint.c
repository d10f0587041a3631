#include "job/fingerprint.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

fingerprint fingerprint_start(void) {
    return (fingerprint){0x6c62272e07bb0142ULL, 0x62b821756295c58dULL};
}

void fingerprint_add_bytes(fingerprint *hash, const void *bytes, size_t size) {
    __extension__ typedef unsigned __int128 wide;
    const wide prime = ((wide)1 << 88) + 0x13b;
    wide state = (wide)hash->high << 64 | hash->low;
    for (size_t k = 0; k < size; k++) {
        state = (state ^ ((const unsigned char *)bytes)[k]) * prime;
    }
    *hash = (fingerprint){(uint64_t)(state >> 64), (uint64_t)state};
}

void fingerprint_add_count(fingerprint *hash, uint64_t count) {
    fingerprint_add_bytes(hash, &count, sizeof count);
}

void fingerprint_add_text(fingerprint *hash, const char *text) {
    fingerprint_add_bytes(hash, text, strlen(text) + 1);
}

void fingerprint_add_column(fingerprint *hash, const job_column *column, size_t count) {
    fingerprint_add_text(hash, column->name ? column->name : "");
    fingerprint_add_count(hash, count);
    if (column->kind != VALUES_TEXT) {
        fingerprint_add_bytes(hash, column->numbers, count * sizeof *column->numbers);
        return;
    }
    for (size_t row = 0; row < count; row++) {
        fingerprint_add_text(hash, column->texts[row]);
    }
}

void fingerprint_print(fingerprint hash, char text[JOB_FINGERPRINT_SIZE]) {
    (void)snprintf(text, JOB_FINGERPRINT_SIZE, "%016" PRIx64 "%016" PRIx64, hash.high, hash.low);
}
