#include "cli/cli.h"

#include <stdarg.h>
#include <string.h>

// Messages quote the user's files, whose control characters must not reach the terminal.
static void print_line(const char *prefix, const char *text, const char *suffix) {
    char line[2048];
    snprintf(line, sizeof line, "%s", text);
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7f')
            *at = '?';
    fflush(stdout);
    fprintf(stderr, "coppice: %s%s%s\n", prefix, line, suffix);
}

void print_warning(void *unused, const char *text, size_t size) {
    (void)unused;
    (void)size;
    print_line("warning: ", text, "");
}

int usage_error(const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_line("", text, " (see coppice --help)");
    return EXIT_USAGE;
}

int library_error(const coppice_solver *solver, coppice_code code) {
    if (code == COPPICE_ERROR_USAGE)
        return usage_error("%s", coppice_message(solver));
    print_line(code == COPPICE_ERROR_INTERNAL ? "internal error: " : "", coppice_message(solver),
               "");
    return EXIT_FAILED;
}
