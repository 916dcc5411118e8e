// What the operator sets, by the flags of `coppice serve` or in its configuration file.
#pragma once

#include "server/words.h"

typedef struct {
    char *state, *listen;
    char *certificate, *private_key; // the files' contents
    json_t *theories;                // the plug-ins' absolute paths
    json_t *shares;                  // users' weights, by name
    bool insecure_no_tls;
    int64_t workers, max_running, max_jobs, max_upload, max_input, max_memory, leader_memory;
    int64_t max_disk;
    double max_time_limit, max_keep_days; // as the two before, 0 for no cap
    int64_t max_connections, idle_timeout, header_timeout, min_rate, rank_timeout;
    json_t *job_options; // the solver's options for jobs that do not set them
} Settings;

bool settings_read(Settings *settings, Words *words, Error *error);
void settings_free(Settings *settings);
json_t *settings_limits(const Settings *settings);
double settings_weight(const Settings *settings, const char *user);
// Gives a job's options the cap as their time limit, unless they or the defaults have a lower one.
void settings_cap_time(const Settings *settings, json_t *options);
void settings_print_help(void);
