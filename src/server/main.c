// coppice-server: the verbs that need libmicrohttpd, SQLite or libcurl. `coppice` hands them over,
// so that a plain solve never loads those.
#include "server/client/client.h"
#include "server/server.h"

enum { EXIT_USAGE = 2 };

static void print_help(void) {
    puts("Usage: coppice serve --state DIR [OPTION...]");
    for (int i = 0; client_verb_at(i); i++)
        printf("       coppice %s %s\n", client_verb_at(i)->name, client_verb_at(i)->usage);
    putchar('\n');
    settings_print_help();
    puts(
        "\nOptions of every other command:\n"
        "  --server PLACE        a socket, its folder, or a URL (default: $COPPICE_SERVER)\n"
        "  --token-file FILE     holds the token for a URL (default: the token in $COPPICE_TOKEN)\n"
        "  --ca FILE             the certificate to trust for a URL (default: $COPPICE_CA)\n"
        "\nOptions of submit, besides --config and those of solve that name no path:\n"
        "  --priority N          from -100 to 100; each step doubles its share among your jobs\n"
        "  --max-workers N       use no more workers than this\n"
        "  --max-memory MIB      for each of its processes\n"
        "  --name TEXT           in place of the file's name; its extension tells the format\n"
        "  --key TEXT            submitting again with this key gives the same job\n"
        "  --json PATH           write the new job's status here");
}

static bool run_client(Words *words, Error *error) {
    const ClientVerb *verb;
    for (int i = 0; (verb = client_verb_at(i)) && strcmp(verb->name, words->verb) != 0;)
        i++;
    if (!verb)
        return error_set(error, ERROR_USAGE, "unknown command '%s'", words->verb);
    if (words->operands.size < verb->least_operands || words->operands.size > verb->most_operands)
        return error_set(error, ERROR_USAGE, "expected: coppice %s %s", verb->name, verb->usage);
    Client client;
    bool done = client_open(&client, words, error) && verb->run(&client, words, error);
    client_close(&client);
    return done;
}

int main(int count, char **list) {
    static const char *const switches[] = {"help", "insecure_no_tls", NULL};
    if (count < 2) {
        print_help();
        return EXIT_USAGE;
    }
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
    if (error.kind == ERROR_NONE)
        return EXIT_SUCCESS;
    server_say("%s", error.message);
    return error.kind == ERROR_USAGE ? EXIT_USAGE : EXIT_FAILURE;
}
