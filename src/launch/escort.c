#include "launch/escort.h"

#include "launch/launcher.h"
#include "launch/process.h"

#include <dirent.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

// How long ranks may take to exit after rank 0, and mpirun after its ranks.
enum { RANK_GRACE_SECONDS = 10, LAUNCHER_GRACE_SECONDS = 5, LOOKS_PER_SECOND = 20 };

enum { UNSAID = 127 }; // in place of an exit status

static int line_to_escort = -1;

static bool ends_within(pid_t process, int seconds) {
    for (int look = 0; look < seconds * LOOKS_PER_SECOND; look++) {
        if (kill(process, 0) != 0)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / LOOKS_PER_SECOND}, NULL);
    }
    return false;
}

// Signals the launcher's ranks on this machine. Returns how many children it has in all: the
// others, such as ssh, lead to ranks on other machines.
static int signal_ranks(pid_t launcher, int number) {
    int children = 0;
    DIR *all = opendir("/proc");
    for (struct dirent *entry; all && (entry = readdir(all));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        Process process;
        if (pid <= 0 || !process_read(pid, &process) || process.parent != launcher)
            continue;
        children++;
        if (process_has_variable(pid, "OMPI_COMM_WORLD_RANK"))
            kill(pid, number);
    }
    if (all)
        closedir(all);
    return children;
}

// It is stopped, and all its workers have given up on it.
static bool hangs_alone(pid_t leader, pid_t launcher) {
    Process process;
    return process_read(leader, &process) && process.stopped && signal_ranks(launcher, 0) == 1;
}

// Waits until it is gone, or is long stuck in saying goodbye. Returns whether it had succeeded.
static bool await_leader(int line, pid_t launcher) {
    pid_t leader = getppid();
    char status = UNSAID;
    for (int waited = 0; waited < RANK_GRACE_SECONDS; waited += status != UNSAID) {
        bool news = poll(&(struct pollfd){.fd = line, .events = POLLIN}, 1, 1000) > 0;
        if (news && read(line, &status, 1) <= 0)
            break;
        if (!news && hangs_alone(leader, launcher))
            kill(leader, SIGKILL);
    }
    return status == 0;
}

// The Slurm scripts shield mpirun from SIGTERM.
static void abort_job(pid_t launcher) {
    kill(launcher, SIGINT);
}

static void close_streams(void) {
    for (int stream = 0; stream < 3; stream++)
        close(stream);
}

// mpirun counts rank 0 as running while its output is open, which the escort keeps so until it has
// acted on a failure.
static _Noreturn void escort(int line, pid_t launcher) {
    static const int ignored[] = {SIGINT, SIGTERM, SIGUSR1, SIGUSR2};
    for (size_t i = 0; i < sizeof ignored / sizeof *ignored; i++)
        signal(ignored[i], SIG_IGN);
    setsid();
    bool recovers = launcher_may_recover();
    if (!recovers)
        close_streams();
    if (!await_leader(line, launcher) && recovers && !ends_within(launcher, 1)) {
        abort_job(launcher);
        ends_within(launcher, 1);
    }
    close_streams();
    if (!ends_within(launcher, RANK_GRACE_SECONDS)) {
        signal_ranks(launcher, SIGKILL);
        if (!ends_within(launcher, LAUNCHER_GRACE_SECONDS))
            abort_job(launcher);
    }
    _exit(0);
}

void escort_start(void) {
    pid_t launcher = launcher_started_first_rank() ? launcher_of_this_job_alone() : 0;
    int line[2];
    if (!launcher || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, line) != 0)
        return;
    if (fork() == 0) {
        close(line[1]);
        escort(line[0], launcher);
    }
    close(line[0]);
    line_to_escort = line[1];
}

static void record(int status) {
    const char *path = getenv("COPPICE_EXIT_FILE");
    bool leads = launcher_ranks() == 1 || launcher_started_first_rank();
    FILE *file = leads && path && *path ? fopen(path, "we") : NULL;
    if (file) {
        fprintf(file, "%d\n", status);
        fclose(file);
    }
}

void escort_finish(int status) {
    record(status);
    if (line_to_escort >= 0)
        send(line_to_escort, &(char){(char)status}, 1, MSG_NOSIGNAL);
}
