// The server's verbs belong to another program, so that a solve does not load its libraries.
#include "cli/cli.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

int forward_to_server(char **words) {
    static const char *const places[] = {"coppice-server", "../libexec/coppice/coppice-server"};
    char path[PATH_MAX + 64];
    ssize_t size = readlink("/proc/self/exe", path, PATH_MAX);
    char *slash = size > 0 ? memrchr(path, '/', (size_t)size) : NULL;
    for (size_t i = 0; slash && i < sizeof places / sizeof *places; i++) {
        memcpy(slash + 1, places[i], strlen(places[i]) + 1);
        execv(path, words);
    }
    fprintf(stderr,
            "coppice: %s needs the program coppice-server, which is built only where "
            "libmicrohttpd, SQLite, libcurl and GnuTLS are found\n",
            words[1]);
    return EXIT_FAILED;
}
