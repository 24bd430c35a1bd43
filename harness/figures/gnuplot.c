#include "figures/gnuplot.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/must.h"

/* No shell is involved, and gnuplot sees only file names of our own making. */
static int run_gnuplot(const char *folder, const char *name, int *status)
{
    char *const argv[] = {lb_format("gnuplot"), lb_format("--default-settings"),
                          lb_format("%s.gp", name), NULL};
    posix_spawn_file_actions_t actions;
    LB_MUST(posix_spawn_file_actions_init(&actions));
    LB_MUST(posix_spawn_file_actions_addchdir_np(&actions, folder));
    LB_MUST(posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0));
    pid_t child;
    const int error = posix_spawnp(&child, argv[0], &actions, NULL, argv, environ);
    LB_MUST(posix_spawn_file_actions_destroy(&actions));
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
    for (size_t i = 0; i < gallery->figures.count; i++) {
        struct lb_figure *figure = &gallery->figures.at[i];
        int status = 0;
        const int error = run_gnuplot(gallery->folder, figure->name, &status);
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
