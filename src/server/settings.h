// What the operator sets, by the flags of `coppice serve` or in its configuration file.
#pragma once

#include "server/words.h"

typedef struct {
    char *state, *listen;
    char *certificate, *private_key; // the files' contents
    char *theory;                    // a plug-in's absolute path, or NULL
    bool insecure_no_tls;
    int64_t workers, max_running, max_jobs, max_upload, max_input, max_memory;
    int64_t max_connections, idle_timeout;
    json_t *job_options; // the solver's options for jobs that do not set them
} Settings;

bool settings_read(Settings *settings, Words *words, Error *error);
void settings_free(Settings *settings);
json_t *settings_limits(const Settings *settings);
void settings_print_help(void);
