#include "server/common/child.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static const char program_name[] = "coppice-job";

// It stands beside this program.
static int find_program(char path[PATH_MAX]) {
    ssize_t size = readlink("/proc/self/exe", path, PATH_MAX - sizeof program_name);
    char *slash = size > 0 ? memrchr(path, '/', (size_t)size) : NULL;
    if (!slash)
        return ENOENT;
    memcpy(slash + 1, program_name, sizeof program_name);
    return 0;
}

// Returns 0, or the reason as an errno.
static int spawn(pid_t *pid, const char *role, int socket) {
    char path[PATH_MAX];
    if (find_program(path) != 0)
        return ENOENT;
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, socket, CHILD_SOCKET);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&files, CHILD_SOCKET + 1);
#endif
    const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, STOP_SIGNAL};
    sigset_t blocked;
    sigemptyset(&blocked);
    for (int i = 0; i < COUNT_OF(signals); i++)
        sigaddset(&blocked, signals[i]);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int reason =
        posix_spawn(pid, path, &files, &attributes, (char *[]){path, (char *)role, NULL}, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return reason;
}

bool child_start(Child *child, const char *role, Packet *opening, Error *error) {
    int ends[2];
    int reason = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? 0 : errno;
    if (reason == 0) {
        *child = (Child){.channel.socket = ends[0]};
        reason = spawn(&child->pid, role, ends[1]);
        close(ends[1]);
        if (reason == 0) {
            channel_send(&child->channel, opening);
            return true;
        }
        close(ends[0]);
    }
    packet_release(opening);
    return error_set(error, ERROR_SYSTEM, "cannot start %s: %s", program_name, strerror(reason));
}

bool child_reap(Child *child, const char *who, Error *error) {
    int status = 0;
    channel_close(&child->channel);
    while (waitpid(child->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(status))
        return error_set(error, ERROR_SYSTEM, "%s died of signal %d (%s)", who, WTERMSIG(status),
                         strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) == CHILD_OUT_OF_MEMORY)
        return error_set(error, ERROR_SYSTEM, "%s ran out of memory", who);
    return WEXITSTATUS(status) == 0 ||
           error_set(error, ERROR_SYSTEM, "%s exited with status %d", who, WEXITSTATUS(status));
}
