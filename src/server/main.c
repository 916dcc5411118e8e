// coppice-server: the verbs that need libmicrohttpd, SQLite or libcurl. `coppice` hands them over,
// so that a plain solve never loads those.
#include "launch/escort.h"
#include "server/client/client.h"
#include "server/server.h"

enum { EXIT_USAGE = 2, MANY = INT32_MAX };

typedef struct {
    const char *name;
    int least_operands, most_operands;
    const char *usage;
    Verb *run;
} ClientVerb;

static const ClientVerb verbs[] = {
    {"submit", 1, MANY, "FILE... [OPTION...]", verb_submit},
    {"status", 0, 1, "[ID] [FILTER...] [--limit N] [--json PATH]", verb_status},
    {"wait", 1, 1, "ID [--json PATH] [--solution PATH] [--quiet]", verb_result},
    {"result", 1, 1, "ID [--json PATH] [--solution PATH]", verb_result},
    {"log", 1, 1, "ID", verb_log},
    {"cancel", 0, MANY, "ID... | FILTER...", verb_cancel},
    {"continue", 1, 1, "ID [OPTION...]", verb_continue},
    {"hold", 0, MANY, "ID... | FILTER...", verb_hold},
    {"release", 0, MANY, "ID... | FILTER...", verb_release},
    {"priority", 2, 2, "ID N", verb_priority},
    {"delete", 0, MANY, "ID... | FILTER...", verb_delete},
    {"token", 1, 2, "create [USER] [--days N] | list | revoke ID", verb_token},
    {"usage", 0, 0, "[OPTION...]", verb_usage},
    {"drain", 0, 0, "[--wait | --now | --off]", verb_drain},
    {"backup", 1, 1, "DIR", verb_backup},
};

static void print_help(void) {
    puts("Usage: coppice serve --state DIR [OPTION...]");
    for (int i = 0; i < COUNT_OF(verbs); i++)
        printf("       coppice %s %s\n", verbs[i].name, verbs[i].usage);
    putchar('\n');
    settings_print_help();
    puts(
        "\nOptions of every other command:\n"
        "  --server PLACE        a socket, its folder, or a URL (default: $COPPICE_SERVER)\n"
        "  --token-file FILE     holds the token for a URL (default: the token in $COPPICE_TOKEN)\n"
        "  --ca FILE             the certificate to trust for a URL (default: $COPPICE_CA)\n"
        "\nOptions of submit and continue, besides --config and those of solve that name no path:\n"
        "  --priority N          from -100 to 100; each step doubles its share among your jobs\n"
        "  --max-workers N       use no more workers than this\n"
        "  --max-memory MIB      for each of its processes\n"
        "  --keep-days N         delete it so long after it has finished\n"
        "\nOptions of submit:\n"
        "  --start FILE          take this solution as the first incumbent\n"
        "  --seeds LIST          a job for each seed, as in 1-8 or 1,5,10-12\n"
        "  --hold                do not run it until it is released\n"
        "  --name TEXT           in place of the file's name; its extension tells the format\n"
        "  --key TEXT            submitting again with this key gives the same job\n"
        "  --json PATH           write the new job's status here\n"
        "\nFilters:\n"
        "  --all                 all of your jobs; for status, the older ones too\n"
        "  --state STATE         queued, running, held, done, failed or cancelled\n"
        "  --name PATTERN        in which * stands for any text, and ? for one character\n"
        "  --user USER           for the server's owner; * for all users\n"
        "\nOptions of usage:\n"
        "  --period PERIOD       day, month, year or all (default: month)\n"
        "  --since DAY           the first day, as YYYY-MM-DD in UTC\n"
        "  --until DAY           the last day\n"
        "  --user USER           only this user\n"
        "  --json PATH           write the table as JSON\n"
        "  --csv PATH            write it as CSV\n"
        "\nOptions of drain:\n"
        "  --wait                until the running jobs have ended\n"
        "  --now                 suspend them, and wait for their checkpoints\n"
        "  --off                 take jobs again");
}

static bool run_client(Words *words, Error *error) {
    const ClientVerb *verb = verbs;
    while (verb < verbs + COUNT_OF(verbs) && strcmp(verb->name, words->verb) != 0)
        verb++;
    if (verb == verbs + COUNT_OF(verbs))
        return error_set(error, ERROR_USAGE, "unknown command '%s'", words->verb);
    if (words->operands.size < verb->least_operands || words->operands.size > verb->most_operands)
        return error_set(error, ERROR_USAGE, "expected: coppice %s %s", verb->name, verb->usage);
    Client client;
    bool done = client_open(&client, words, error) && verb->run(&client, words, error);
    client_close(&client);
    return done;
}

int main(int count, char **list) {
    static const char *const switches[] = {
        "help", "insecure_no_tls", "all", "hold", "now", "wait", "off", NULL};
    if (count < 2) {
        print_help();
        return EXIT_USAGE;
    }
    bool serves = strcmp(list[1], "serve") == 0;
    if (serves)
        escort_start();
    Words words;
    Error error = {0};
    if (words_parse(&words, count - 1, list + 1, switches, &error)) {
        if (json_object_get(words.options, "help"))
            print_help();
        else if (strcmp(words.verb, "serve") == 0)
            serve(&words, &error);
        else
            run_client(&words, &error);
    }
    words_free(&words);
    if (fflush(stdout) != 0 || ferror(stdout))
        error_set(&error, ERROR_SYSTEM, "cannot write to standard output");
    int status = EXIT_SUCCESS;
    if (error.kind != ERROR_NONE) {
        server_say("%s", error.message);
        status = error.kind == ERROR_USAGE ? EXIT_USAGE : EXIT_FAILURE;
    }
    if (serves)
        escort_finish(status);
    return status;
}
