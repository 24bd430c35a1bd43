#include "reading/figures/gnuplot.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"
#include "support/must.h"

/* Our text is UTF-8 whatever the user's locale, and in any other gnuplot warns on every figure. */
static char **gnuplot_environment(void)
{
    LB_LIST(char *) variables = {0};
    LB_PUSH(variables, lb_format("LC_ALL=C.UTF-8"));
    for (char **variable = environ; variable && *variable; variable++)
        if (strncmp(*variable, "LC_ALL=", strlen("LC_ALL=")) != 0)
            LB_PUSH(variables, *variable);
    LB_PUSH(variables, NULL);
    return variables.at;
}

/* Passes on each message once, however many figures and lines it comes from. */
static void relay_messages(int pipe_end, lb_strings *said)
{
    FILE *stream = fdopen(pipe_end, "r");
    if (!stream)
        lb_out_of_memory();
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, stream) > 0;) {
        line[strcspn(line, "\n")] = '\0';
        const char *place = strstr(line, ".gp\" line ");
        const char *message = lb_duplicate(place ? strchrnul(place, ':') : line);
        const size_t known = said->count;
        if (message[strspn(message, " \t^")] && lb_add_once(said, message) == known)
            lb_say("gnuplot: %s", lb_one_line(line));
    }
    free(line);
    (void)fclose(stream); /* only read from */
}

/* No shell is involved, and gnuplot sees only file names of our own making. */
static int run_gnuplot(const char *folder, const char *name, int *status, lb_strings *said)
{
    char *const argv[] = {lb_format("gnuplot"), lb_format("--default-settings"),
                          lb_format("%s.gp", name), NULL};
    int messages[2];
    if (pipe2(messages, O_CLOEXEC) != 0)
        return errno;
    posix_spawn_file_actions_t actions;
    LB_MUST(posix_spawn_file_actions_init(&actions));
    LB_MUST(posix_spawn_file_actions_addchdir_np(&actions, folder));
    LB_MUST(posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0));
    LB_MUST(posix_spawn_file_actions_adddup2(&actions, messages[1], STDERR_FILENO));
    pid_t child;
    const int error = posix_spawnp(&child, argv[0], &actions, NULL, argv, gnuplot_environment());
    LB_MUST(posix_spawn_file_actions_destroy(&actions));
    LB_MUST_SYS(close(messages[1]));
    relay_messages(messages[0], said);
    if (!error)
        LB_MUST_SYS(TEMP_FAILURE_RETRY(waitpid(child, status, 0)));
    return error;
}

/* gnuplot does not check its writes, so a full disk shows only as a file that stops short. */
static bool is_whole(const char *path, const char *format)
{
    const char *ending = lb_equal(format, "svg")   ? "</svg>"
                         : lb_equal(format, "png") ? "IEND"
                                                   : "%%EOF";
    size_t length;
    char *bytes = lb_read_file(path, &length);
    const size_t tail = bytes ? LB_MIN(length, 32) : 0;
    const bool whole = bytes && memmem(bytes + length - tail, tail, ending, strlen(ending));
    lb_pool_free(bytes);
    return whole;
}

static bool keep_if_whole(const struct lb_gallery *gallery, const char *name, bool succeeded)
{
    const lb_strings formats = lb_split(gallery->formats, ' ');
    for (size_t i = 0; i < formats.count; i++) {
        const char *path = lb_path(gallery->folder, lb_format("%s.%s", name, formats.at[i]));
        if (succeeded && is_whole(path, formats.at[i]))
            continue;
        succeeded = false;
        (void)unlink(path); /* it may never have been made */
    }
    return succeeded;
}

const char *lb_draw_figures(struct lb_gallery *gallery)
{
    /* If it was inherited as ignored, there would be no status to wait for. */
    LB_MUST_SYS(sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL));
    const char *problem = NULL;
    lb_strings said = {0};
    for (size_t i = 0; i < gallery->figures.count; i++) {
        struct lb_figure *figure = &gallery->figures.at[i];
        int status = 0;
        const int error = run_gnuplot(gallery->folder, figure->name, &status, &said);
        if (error == ENOENT)
            return "gnuplot was not found, so there are no figures. Install it (Debian, Ubuntu: "
                   "apt install gnuplot-nox)";
        if (error)
            return lb_format("cannot run gnuplot: %s. Mend that", strerror(error));
        figure->drawn = keep_if_whole(gallery, figure->name, status == 0);
        if (!figure->drawn)
            problem = lb_format("gnuplot could not draw %s.gp. Check that it is version 5.4 or "
                                "later and that the disk has room",
                                figure->name);
    }
    return problem;
}
