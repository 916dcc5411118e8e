#include "cli/cli.h"
#include "cli/signals.h"
#include "launch/escort.h"
#include "launch/launcher.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define CLIENT "--server|--token-file|--ca"
#define FILTER CLIENT "|--all|--state|--name|--user"
#define SETTINGS CLIENT "|--config|--priority|--max-workers|--max-memory|--keep-days|JOB"
#define SERVE                                                                                      \
    "--state|--config|--theory|--share|--listen|--tls-cert|--tls-key|--insecure-no-tls|--workers|" \
    "--max-running|--max-jobs|--max-upload|--max-input|--max-memory|--leader-memory|--max-disk|"   \
    "--max-time-limit|--max-keep-days|--max-connections|--idle-timeout|--header-timeout|"          \
    "--min-rate|--rank-timeout|JOB"

static const Verb verbs[] = {
    {"solve", "FILE [OPTION...]", "solve a model (MPS, LP, OPB, WBO, WCNF) or an SMT-LIB script",
     solve_command, NULL},
    {"explain", "FILE [OPTION...]", "name constraints and bounds that make a model infeasible",
     explain_command, NULL},
    {"check", "FILE SOLUTION", "check a solution file against a model", check_command, NULL},
    {"convert", "IN OUT [--format mps|lp|cop]", "write a model as MPS, LP or COP", convert_command,
     NULL},
    {"serve", "--state DIR [OPTION...]", "share these ranks among submitted jobs; see serve --help",
     NULL, SERVE},
    {"submit", "FILE... [OPTION...]", "send jobs to a server, and print their ids", NULL,
     SETTINGS "|--start|--seeds|--hold|--name|--key|--json"},
    {"status", "[ID]", "list the jobs, or show one", NULL, FILTER "|--limit|--json"},
    {"wait", "ID", "follow a job to its end, and show its result", NULL,
     CLIENT "|--json|--solution|--quiet"},
    {"result", "ID", "show a job's result, or its best so far", NULL, CLIENT "|--json|--solution"},
    {"log", "ID", "print a job's log", NULL, CLIENT},
    {"cancel", "ID...", "stop jobs, and keep their best solutions", NULL, FILTER},
    {"continue", "ID [OPTION...]", "take a job on from where it stopped", NULL, SETTINGS},
    {"hold", "ID...", "keep jobs from running", NULL, FILTER},
    {"release", "ID...", "let held jobs run", NULL, FILTER},
    {"priority", "ID N", "change a job's priority", NULL, CLIENT},
    {"delete", "ID...", "remove finished jobs", NULL, FILTER},
    {"token", "create|list|revoke", "manage the tokens for a server's port", NULL,
     CLIENT "|--days"},
    {"usage", "[OPTION...]", "show worker-hours by user and period", NULL,
     CLIENT "|--period|--since|--until|--user|--json|--csv"},
    {"drain", "[--wait|--now|--off]", "stop a server taking new work", NULL,
     CLIENT "|--wait|--now|--off"},
    {"backup", "DIR", "copy a running server's state", NULL, CLIENT},
    {"help", "[man|bash|config]",
     "print this help, the man page, bash completion or the default configuration", help_command,
     NULL},
};

const Verb *verb_at(int index) {
    return index < (int)(sizeof verbs / sizeof *verbs) ? &verbs[index] : NULL;
}

static bool mentions(int count, char **words, const char *flag) {
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcmp(words[i], flag) == 0)
            return true;
    return false;
}

static int lead(coppice_solver *solver, int count, char **words) {
    if (mentions(count, words, "--help") || mentions(count, words, "-h"))
        return help_command(solver, 0, NULL);
    if (mentions(count, words, "--version")) {
        printf("coppice %s\n", coppice_version());
        return EXIT_DONE;
    }
    if (count == 0)
        return usage_error("expected a command, as in: coppice solve FILE");
    for (int i = 0; verb_at(i); i++)
        if (strcmp(words[0], verbs[i].name) == 0)
            return verbs[i].run(solver, count - 1, words + 1);
    return usage_error("unknown command '%s'; to solve a file: coppice solve FILE", words[0]);
}

static bool complain(void *message, coppice_engine *engine) {
    coppice_fail(engine, message);
    return false;
}

static void *complain_at_once(coppice_engine *engine, void *message) {
    complain(message, engine);
    return message;
}

// A rank that could not load a theory must not search without it. It gets a theory that fails
// instead, so that the leader reports the cause, once.
static coppice_code refuse_to_search(coppice_solver *solver) {
    static char message[512];
    static const coppice_theory missing = {.abi = COPPICE_THEORY_ABI,
                                           .name = "missing on a rank",
                                           .data = message,
                                           .create = complain_at_once,
                                           .judge = complain};
    snprintf(message, sizeof message, "%s", coppice_message(solver));
    return coppice_add_theory(solver, &missing);
}

// The leader alone reads the words and the files, so a mistake in them is reported once.
static int run(coppice_solver *solver, int count, char **words) {
    coppice_code code = coppice_join_launcher(solver);
    if (!code && coppice_is_leader(solver))
        return lead(solver, count, words);
    if (!code && count > 0 && strcmp(words[0], "solve") == 0 &&
        load_theories(solver, count - 1, words + 1))
        code = refuse_to_search(solver);
    if (!code)
        code = coppice_serve(solver);
    return code ? library_error(solver, code) : EXIT_DONE;
}

// Takes --no-mpi out of the words, and returns how many are left.
static int take_no_mpi(int count, char **words) {
    int kept = 1;
    bool operands = false;
    for (int i = 1; i < count; i++) {
        operands |= strcmp(words[i], "--") == 0;
        if (!operands && strcmp(words[i], "--no-mpi") == 0)
            setenv(NO_MPI_VARIABLE, "1", 1);
        else
            words[kept++] = words[i];
    }
    words[kept] = NULL;
    return kept;
}

// Whatever a rank starts inherits its variables, so the other verbs must not take themselves for
// ranks: they would wait for ever for the rest.
static bool joins_ranks(int count, char **words) {
    return count > 0 && (strcmp(words[0], "solve") == 0 || strcmp(words[0], "explain") == 0) &&
           !mentions(count, words, "--help") && !mentions(count, words, "-h") &&
           !mentions(count, words, "--version");
}

// By default malloc hands memory back as soon as it can, and each new LP faults it in again.
static void keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    mallopt(M_TOP_PAD, 16 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
#endif
}

int main(int count, char **words) {
    count = take_no_mpi(count, words);
    for (int i = 0; count > 1 && verb_at(i); i++)
        if (!verbs[i].run && strcmp(words[1], verbs[i].name) == 0)
            return forward_to_server(words);
    bool joins = joins_ranks(count - 1, words + 1);
    if (joins)
        escort_start();
    keep_freed_memory();
    coppice_solver *solver = coppice_create();
    if (!solver) {
        fputs("coppice: out of memory\n", stderr);
        return EXIT_FAILED;
    }
    coppice_on_warning(solver, print_warning, NULL);
    signals_direct_to(solver);
    int status = (joins ? run : lead)(solver, count - 1, words + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        fprintf(stderr, "coppice: cannot write to standard output: %s\n", strerror(errno));
        status = EXIT_FAILED;
    }
    signals_direct_to(NULL);
    if (joins)
        escort_finish(status);
    coppice_destroy(solver);
    return status;
}
