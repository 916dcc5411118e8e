#include "base/peak.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// getrusage would count the launcher too, since its figure survives exec.
int64_t peak_memory(void) {
    static const char label[] = "VmHWM:";
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        return 0;
    int64_t kibibytes = 0;
    for (char line[256]; kibibytes == 0 && fgets(line, sizeof line, status);)
        if (strncmp(line, label, strlen(label)) == 0)
            kibibytes = strtoll(line + strlen(label), NULL, 10);
    fclose(status);
    return kibibytes * 1024;
}
