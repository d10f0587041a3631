#include "cli/csv.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/numbers.h"
#include "cli/text.h"

/* A spreadsheet would run text that starts like a formula; an apostrophe keeps it text. */
static void print_quoted(const char *text) {
    putchar('"');
    if (text[0] != '\0' && strchr("=+-@\t\r", text[0])) {
        putchar('\'');
    }
    for (; *text; text++) {
        if (*text == '"') {
            putchar('"');
        }
        putchar(*text);
    }
    putchar('"');
}

static void print_heading(const table_column *column, const char *suffix) {
    char heading[TEXT_SIZE + sizeof "_re"];
    snprintf(heading, sizeof heading, "%s%s", text_heading(column).text, suffix);
    if (strpbrk(heading, ",\"") || strchr("=+-@", heading[0])) {
        print_quoted(heading);
    } else {
        fputs(heading, stdout);
    }
    putchar(',');
}

static void print_headings(const result_table *table) {
    for (size_t c = 0; c < table->column_count; c++) {
        const table_column *column = &table->columns[c];
        print_heading(column, column->kind == VALUES_COMPLEX ? "_re" : "");
        if (column->kind == VALUES_COMPLEX) {
            print_heading(column, "_im");
        }
    }
    puts("status,error_estimate,iterations,unknowns,seconds,message");
}

static void print_row(const result_table *table, const case_summary *summary) {
    for (size_t c = 0; c < table->column_count; c++) {
        const table_cell cell = result_table_cell(table, &table->columns[c]);
        if (cell.kind == VALUES_TEXT) {
            print_quoted(cell.text);
        } else {
            fputs(text_number(creal(cell.number)).text, stdout);
        }
        if (cell.kind == VALUES_COMPLEX) {
            printf(",%s", text_number(cimag(cell.number)).text);
        }
        putchar(',');
    }
    printf("%s,%s,%" PRId32 ",%" PRId64 ",%s,", format_status_name(summary->status),
           text_number(summary->error_estimate).text, summary->iterations, summary->unknowns,
           text_number(summary->seconds).text);
    if (summary->message[0] != '\0') {
        print_quoted(summary->message);
    }
    putchar('\n');
}

rcip_code csv_print(result_table *table, rcip_error *error) {
    print_headings(table);
    for (size_t c = 0; c < table->reader.case_count && !ferror(stdout); c++) {
        case_summary summary;
        const rcip_code code = result_table_seek(table, c, &summary, error);
        if (code != RCIP_SUCCESS) {
            return code;
        }
        print_row(table, &summary);
    }
    return RCIP_SUCCESS;
}
