// coppice help: the options table as help text, man page, bash completion and configuration file.
#include "cli/arguments.h"

#include <string.h>

enum { HELP_COLUMN = 32, HELP_WIDTH = 100 };

static const char summary[] = "a parallel branch-and-cut solver for ILP Modulo Theories";

static const char *const notes[] = {
    "A file may be packed with gzip or bzip2, and - stands for standard input or output. To use N "
    "ranks: mpirun -np N coppice solve FILE. Every flag has an opposite, as --no-cuts is to "
    "--cuts.",
    "SIGINT, SIGTERM and SIGUSR2 stop a solve, which then reports its best solution and bound. "
    "SIGUSR1 asks for a checkpoint.",
    "The exit status is 0 for any result, 1 for bad input or a failure, and 2 for bad usage.",
};

static const char config_usage[] = "--config FILE";
static const char config_help[] =
    "read options from a file of 'name = value' lines; flags override it";

static const char theory_usage[] = "--theory PATH.so";
static const char theory_help[] = "load a theory of your own, on every rank; may be repeated";

static const char no_mpi_usage[] = "--no-mpi";
static const char no_mpi_help[] = "work alone, even if mpirun or srun started this process";

static const char output_usage[] = "--output PATH";
static const char output_help[] =
    "write the conflict as a model, by the extension or by --format. Explaining also takes --json, "
    "the limits, and the options of solve that steer a search";

// An option, in the words that all the forms share.
typedef struct {
    coppice_option option;
    bool opens_group;
    const char *initial;
    char usage[160], description[512];
} Entry;

static const char *placeholder(const coppice_option *option) {
    static const char *const by_kind[] = {[COPPICE_OPTION_FLAG] = "",
                                          [COPPICE_OPTION_INTEGER] = "N",
                                          [COPPICE_OPTION_REAL] = "X",
                                          [COPPICE_OPTION_PATH] = "PATH"};
    return option->choices ? option->choices : by_kind[option->kind];
}

static bool entry_at(coppice_solver *solver, int index, Entry *entry) {
    coppice_option *option = &entry->option, previous;
    if (!coppice_option_at(index, option) ||
        coppice_get_option(solver, option->name, &entry->initial))
        return false;
    entry->opens_group =
        !coppice_option_at(index - 1, &previous) || previous.group != option->group;
    bool flag = option->kind == COPPICE_OPTION_FLAG,
         on = flag && strcmp(entry->initial, "true") == 0;
    snprintf(entry->usage, sizeof entry->usage, "--%s%s%s%s", on ? "[no-]" : "",
             flag_spelling(option->name).text, flag ? "" : " ", placeholder(option));
    bool unlimited =
        strcmp(entry->initial, "inf") == 0 || strcmp(entry->initial, "9223372036854775807") == 0;
    if ((flag && !on) || unlimited || !entry->initial[0])
        snprintf(entry->description, sizeof entry->description, "%s", option->help);
    else
        snprintf(entry->description, sizeof entry->description, "%s (default: %s)", option->help,
                 on ? "on" : entry->initial);
    return true;
}

// Prints the rest of a line that has reached `indent`, broken between words.
static void print_wrapped(const char *text, int indent) {
    for (int column = indent; *text; text += strspn(text, " ")) {
        int size = (int)strcspn(text, " ");
        if (column > indent && column + 1 + size > HELP_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", size, text);
        text += size;
    }
    putchar('\n');
}

static void print_item(const char *usage, const char *description) {
    int column = printf("  %s", usage);
    if (column + 2 > HELP_COLUMN)
        column = printf("\n") - 1;
    printf("%*s", HELP_COLUMN - column, "");
    print_wrapped(description, HELP_COLUMN);
}

static void print_help(coppice_solver *solver) {
    printf("Coppice %s, %s\n\nUsage: coppice COMMAND ...\n", coppice_version(), summary);
    const Verb *verb;
    for (int i = 0; (verb = verb_at(i)); i++) {
        char usage[128];
        snprintf(usage, sizeof usage, "%s %s", verb->name, verb->operands);
        print_item(usage, verb->help);
    }
    print_item("--version", "print the version");
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++) {
        putchar('\n');
        print_wrapped(notes[i], 0);
    }
    puts("\nOptions of explain:");
    print_item(output_usage, output_help);
    puts("\nOptions of solve:");
    print_item(config_usage, config_help);
    print_item(theory_usage, theory_help);
    print_item(no_mpi_usage, no_mpi_help);
    Entry entry;
    for (int i = 0; entry_at(solver, i, &entry); i++) {
        if (entry.opens_group)
            printf("\n%s:\n", entry.option.group);
        print_item(entry.usage, entry.description);
    }
}

// One line of roff: `request` as it is, then the text with its special characters escaped.
static void print_roff(const char *request, const char *text) {
    printf("%s\\&", request);
    for (; *text; text++)
        if (*text == '-' || *text == '\\')
            fputs(*text == '-' ? "\\-" : "\\e", stdout);
        else
            putchar(*text);
    putchar('\n');
}

static void print_man_page(coppice_solver *solver) {
    printf(".TH COPPICE 1 \"\" \"Coppice %s\" \"User Commands\"\n", coppice_version());
    printf(".SH NAME\ncoppice \\- %s\n.SH SYNOPSIS\n.B coppice\n.IR COMMAND \" ...\"\n.SH "
           "DESCRIPTION\n",
           summary);
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++)
        print_roff(i ? ".PP\n" : "", notes[i]);
    puts(".SH COMMANDS");
    const Verb *verb;
    for (int i = 0; (verb = verb_at(i)); i++) {
        printf(".TP\n\\fB%s\\fR ", verb->name);
        print_roff("", verb->operands);
        print_roff("", verb->help);
    }
    puts(".SH OPTIONS");
    print_roff(".TP\n.B ", config_usage);
    print_roff("", config_help);
    print_roff(".TP\n.B ", theory_usage);
    print_roff("", theory_help);
    print_roff(".TP\n.B ", no_mpi_usage);
    print_roff("", no_mpi_help);
    Entry entry;
    for (int i = 0; entry_at(solver, i, &entry); i++) {
        if (entry.opens_group)
            print_roff(".SS ", entry.option.group);
        print_roff(".TP\n.B ", entry.usage);
        print_roff("", entry.description);
    }
    print_roff(".SS ", "Options of explain");
    print_roff(".TP\n.B ", output_usage);
    print_roff("", output_help);
    puts(".SH SEE ALSO\n.BR mpirun (1)");
}

static void print_flags(const coppice_option *option) {
    Spelling flag = flag_spelling(option->name);
    printf("|--%s", flag.text);
    if (option->kind == COPPICE_OPTION_FLAG)
        printf("|--no-%s", flag.text);
}

static void print_server_completion(coppice_solver *solver) {
    puts("    --state,serve,*) ;;\n"
         "    --state,*) choices='queued|running|held|done|failed|cancelled' ;;\n"
         "    --period,usage,*) choices='day|month|year|all' ;;\n"
         "    token,token, | token,token,[!-]*) choices='create|list|revoke' ;;");
    const Verb *verb;
    for (int i = 0; (verb = verb_at(i)); i++)
        if (verb->flags)
            printf("    *,%s,-*) choices='%s' ;;\n", verb->name, verb->flags);
    fputs("    esac\n    choices=${choices/|JOB/'", stdout);
    Entry entry;
    for (int i = 0; entry_at(solver, i, &entry); i++)
        if (entry.option.kind != COPPICE_OPTION_PATH &&
            strcmp(entry.option.name, "deterministic") != 0)
            print_flags(&entry.option);
    puts("'}");
}

// Where no word is offered, bash falls back on file names.
static void print_completion(coppice_solver *solver) {
    puts("_coppice() {\n"
         "    local word=${COMP_WORDS[COMP_CWORD]} choices=\n"
         "    case ${COMP_WORDS[COMP_CWORD-1]},${COMP_WORDS[1]},$word in");
    Entry entry;
    for (int i = 0; entry_at(solver, i, &entry); i++)
        if (entry.option.choices)
            printf("    --%s,*) choices='%s' ;;\n", flag_spelling(entry.option.name).text,
                   entry.option.choices);
    fputs("    --format,*) choices='mps|lp|cop' ;;\n"
          "    help,help,*) choices='man|bash|config' ;;\n"
          "    *,convert,-*) choices=--format ;;\n"
          "    *,explain,-*) choices='--output|--format|--json|--config|--theory|--time-limit|"
          "--work-limit|--node-limit' ;;\n"
          "    *,solve,-*) choices='--config|--no-mpi|--theory",
          stdout);
    for (int i = 0; entry_at(solver, i, &entry); i++)
        print_flags(&entry.option);
    puts("' ;;");
    print_server_completion(solver);
    fputs("    ((COMP_CWORD == 1)) && choices='--help|--version", stdout);
    for (int i = 0; verb_at(i); i++)
        printf("|%s", verb_at(i)->name);
    puts("'\n"
         "    mapfile -t COMPREPLY < <(compgen -W \"${choices//|/ }\" -- \"$word\")\n"
         "}\n"
         "complete -o default -F _coppice coppice");
}

static void print_configuration(coppice_solver *solver) {
    printf("# The options of Coppice %s, with their defaults.\n", coppice_version());
    Entry entry;
    for (int i = 0; entry_at(solver, i, &entry); i++) {
        if (entry.opens_group)
            printf("\n## %s\n", entry.option.group);
        printf("# %s\n%s =%s%s\n", entry.option.help, entry.option.name,
               entry.initial[0] ? " " : "", entry.initial);
    }
}

int help_command(coppice_solver *solver, int count, char **words) {
    const char *form = count > 0 ? words[0] : "";
    if (strcmp(form, "man") == 0)
        print_man_page(solver);
    else if (strcmp(form, "bash") == 0)
        print_completion(solver);
    else if (strcmp(form, "config") == 0)
        print_configuration(solver);
    else
        print_help(solver);
    return EXIT_DONE;
}
