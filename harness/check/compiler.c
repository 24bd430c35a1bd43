#include "check/compiler.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "measuring/process/child.h"
#include "measuring/process/interrupts.h"
#include "measuring/process/waiting.h"
#include "measuring/program/environment.h"
#include "measuring/program/launch.h"
#include "support/clock.h"

/* It is not in the pool, which is freed before the exit handlers run. */
static char folder[PATH_MAX];
static pid_t owner;

static int remove_entry(const char *path, LB_UNUSED const struct stat *status, LB_UNUSED int kind,
                        LB_UNUSED struct FTW *walk)
{
    return remove(path);
}

/* A plug-in may call exit in a child of ours. */
static void remove_folder(void)
{
    if (getpid() == owner && nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS) != 0)
        lb_say("cannot remove %s: %s", folder, strerror(errno));
}

static const char *temporary_path(const char *source, const char *suffix)
{
    static uint32_t files;
    if (!owner) {
        const char *parent = getenv("TMPDIR");
        parent = parent && *parent ? parent : "/tmp";
        (void)snprintf(folder, sizeof(folder), "%s/lockbench-XXXXXX", parent);
        owner = getpid();
        if (!mkdtemp(folder) || atexit(remove_folder) != 0)
            lb_die(LB_EXIT_FAILED, "cannot make a folder in %s: %s; set TMPDIR", parent,
                   strerror(errno));
    }
    const char *slash = strrchr(source, '/');
    return lb_format("%s/%u-%.100s%s", folder, files++, slash ? slash + 1 : source, suffix);
}

static bool is_cpp(const char *source)
{
    const char *dot = strrchr(source, '.');
    if (dot && lb_contains(lb_split(".cpp .cc .cxx .c++ .C", ' '), dot))
        return true;
    if (!dot || !lb_equal(dot, ".c"))
        lb_die(LB_EXIT_USAGE,
               "--source %s: it must end in .c, .cpp, .cc or .cxx; give a built lock with --plugin",
               source);
    return false;
}

static lb_strings compiler_for(bool is_for_cpp)
{
    const char *variable = is_for_cpp ? "CXX" : "CC";
    lb_strings words = {0};
    const char *problem = getenv(variable) ? lb_split_command(getenv(variable), &words) : NULL;
    if (problem)
        lb_die(LB_EXIT_USAGE, "%s: %s", variable, problem);
    if (!words.count)
        LB_PUSH(words, is_for_cpp ? "c++" : "cc");
    if (is_for_cpp)
        LB_PUSH(words, "-std=gnu++17");
    return words;
}

/* The user's flags come late, so that they win over ours and may name libraries. */
static lb_strings command_for(const char *source, lb_strings flags, enum lb_build build,
                              const char *output)
{
    lb_strings words = compiler_for(is_cpp(source));
    lb_add_all(&words, lb_split("-O2 -g -fPIC -pthread -I", ' '));
    LB_PUSH(words, lb_installed_path("include"));
    LB_PUSH(words, *source == '-' || *source == '@' ? lb_path(".", source) : source);
    lb_add_all(&words, flags);
    if (build == LB_PREPROCESSED) {
        lb_add_all(&words, lb_split("-E -P -w", ' '));
        return words;
    }
    /*
     * With no default libraries, the sanitizer's runtime is left out and our hooks take its place.
     */
    if (build == LB_INSTRUMENTED_BUILD) {
        lb_add_all(&words,
                   lb_split("-fsanitize=thread -U__SANITIZE_THREAD__ -w -nodefaultlibs", ' '));
        lb_add_all(&words,
                   lb_split(is_cpp(source) ? "-lstdc++ -lm -lc -lgcc_s -lgcc" : "-lc -lgcc", ' '));
    }
    lb_add_all(&words, lb_split("-shared -o", ' '));
    LB_PUSH(words, output);
    return words;
}

struct lb_built lb_build(const char *source, lb_strings flags, enum lb_build build)
{
    const char *output = temporary_path(source, build == LB_PREPROCESSED ? ".i" : ".so");
    const char *messages = build == LB_PREPROCESSED ? output : temporary_path(source, ".log");
    const struct lb_command_line command =
        lb_find_command(command_for(source, flags, build, output));
    lb_catch_interrupts();
    struct lb_waiting waiting = lb_begin_waiting();
    struct lb_tree tree = lb_launch(&(struct lb_launch){
        .command = &command, .environment = lb_own_environment(), .output = messages});
    while (!lb_has_first_ended(&tree) && !lb_interrupted())
        lb_wait_until(&waiting, lb_now() + 500 * LB_MS);
    lb_end_waiting(&waiting);
    const struct lb_outcome outcome = lb_outcome_of(tree.news->of_first.status);
    if (lb_interrupted()) {
        lb_kill_all(&tree);
        lb_die(LB_EXIT_INTERRUPTED, "interrupted");
    }
    lb_release_tree(&tree);
    lb_release_interrupts(); /* Loading what was built may hang. */
    /* If stderr fails, there is nowhere to say so. */
    if (build == LB_USUAL_BUILD)
        (void)fputs(lb_read_input(messages, NULL), stderr);
    return (struct lb_built){
        .path = output,
        .problem = outcome.ending == LB_FINISHED
                       ? NULL
                       : lb_format("%s %s", command.words.at[0], lb_ending_text(outcome))};
}
