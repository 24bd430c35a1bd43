#include "measuring/program/command.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "measuring/program/elf.h"
#include "measuring/program/libdw.h"

static int why_not_executable(const char *path)
{
    if (access(path, X_OK) != 0)
        return errno;
    return lb_is_folder(path) ? EISDIR : 0;
}

static const char *search_path(const char *name)
{
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/bin:/usr/bin", *end;; at = end + 1) {
        end = strchrnul(at, ':');
        const char *path = lb_path(end > at ? lb_copy(at, (size_t)(end - at)) : ".", name);
        if (why_not_executable(path) == 0)
            return path;
        if (!*end)
            break;
    }
    const char *hint =
        strchr(name, ' ')
            ? "; give the program and its arguments as separate words, for no shell is used"
        : *name && lb_exists(name) ? lb_format("; did you mean ./%s?", name)
                                   : "";
    lb_die(LB_EXIT_USAGE, "cannot run '%s': command not found%s", lb_one_line(name), hint);
}

void lb_refuse_command(const struct lb_command_line *command, int error)
{
    const char *hint = error == ENOEXEC ? "; a script needs a first line such as #!/bin/sh"
                       : error == ENOENT && lb_exists(command->path) ? " (its interpreter)"
                                                                     : "";
    lb_die(LB_EXIT_USAGE, "cannot run '%s': %s%s", lb_one_line(command->path), strerror(error),
           hint);
}

struct lb_command_line lb_find_command(lb_strings words)
{
    if (!words.count)
        lb_die(LB_EXIT_USAGE, "no program given; put its command last, after '--'");
    const char *path = strchr(words.at[0], '/') ? words.at[0] : search_path(words.at[0]);
    const struct lb_command_line command = {.words = words, .path = path, .suspicion = ""};
    const int error = why_not_executable(path);
    if (error)
        lb_refuse_command(&command, error);
    return command;
}

/* What a script's first line names, or NULL. */
static const char *interpreter_of(const char *path)
{
    char line[256] = {0};
    FILE *stream = fopen(path, "re");
    const bool is_script =
        stream && fgets(line, sizeof(line), stream) && strncmp(line, "#!", 2) == 0;
    if (stream)
        (void)fclose(stream); /* only read from */
    const char *name = line + 2 + strspn(line + 2, " \t");
    return is_script ? lb_copy(name, strcspn(name, " \t\n")) : NULL;
}

/* The dynamic linker ignores LD_PRELOAD in a program that gains any privilege by starting. */
static void require_unprivileged(const char *path)
{
    struct stat file;
    struct statvfs mount;
    if (stat(path, &file) != 0)
        return;
    const bool sets_user = file.st_mode & S_ISUID;
    const bool sets_group = file.st_mode & S_ISGID && file.st_mode & S_IXGRP;
    const bool has_capabilities = getxattr(path, "security.capability", NULL, 0) > 0;
    const char *what = sets_user ? "is setuid" : sets_group ? "is setgid" : "has file capabilities";
    const bool can_gain = (statvfs(path, &mount) != 0 || !(mount.f_flag & ST_NOSUID)) &&
                          prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) != 1;
    if (can_gain &&
        ((sets_user && file.st_uid != getuid()) || (sets_group && file.st_gid != getgid()) ||
         (has_capabilities && getuid() != 0)))
        lb_die(LB_EXIT_USAGE,
               "'%s' %s, so the system will preload no library into it; use a plain copy of it",
               lb_one_line(path), what);
    if (sets_user || sets_group)
        lb_say("note: '%s' %s. That changes nothing for you, but for other users no library is "
               "preloaded",
               lb_one_line(path), what);
}

static struct lb_command_line find_program(lb_strings words, bool is_watched)
{
    struct lb_command_line command = lb_find_command(words);
    const char *interpreter = interpreter_of(command.path);
    const char *path = interpreter ? interpreter : command.path;
    const struct lb_elf_facts facts = lb_read_elf(path);
    const char *name = lb_one_line(path);
    const char *own_locks =
        facts.language ? lb_format("'%s' is a %s program, whose locks do not go through pthread",
                                   name, facts.language)
                       : NULL;
    if (facts.is_foreign)
        lb_die(LB_EXIT_USAGE, "'%s' is built for another CPU or word size than this lockbench",
               name);
    if (facts.is_static && own_locks && !is_watched)
        lb_die(LB_EXIT_USAGE, "%s, and it is statically linked", own_locks);
    if (facts.is_static && !is_watched)
        lb_die(LB_EXIT_USAGE,
               "'%s' is statically linked, so no library can be preloaded into it; link it "
               "dynamically",
               name);
    if (facts.sanitizer)
        lb_die(LB_EXIT_USAGE,
               "'%s' is built with %s. A sanitizer does not work behind a preloaded library, and "
               "distorts all times; use a build without one",
               name, facts.sanitizer);
    require_unprivileged(path);
    command.is_go = facts.is_go;
    if (own_locks)
        command.suspicion = lb_format("%s; only those of its C and C++ libraries do.", own_locks);
    else if (facts.is_static)
        command.suspicion = lb_format("'%s' is statically linked.", name);
    if (own_locks && !is_watched)
        lb_say("note: %s", command.suspicion);
    return command;
}

struct lb_command_line lb_find_preloadable(lb_strings words)
{
    return find_program(words, false);
}

struct lb_command_line lb_find_profilable(lb_strings words)
{
    return find_program(words, !lb_load_libdw());
}

const char *lb_command_text(lb_strings words)
{
    lb_strings quoted = {0};
    for (size_t i = 0; i < words.count; i++)
        LB_PUSH(quoted, lb_shell_word(words.at[i]));
    return lb_as_utf8(lb_join(quoted, " "));
}

const char *lb_split_command(const char *text, lb_strings *words)
{
    char *word = NULL;
    char *end = NULL;
    char quote = 0;
    for (const char *at = text; *at; at++) {
        if (!quote && (*at == ' ' || *at == '\t')) {
            word = NULL;
            continue;
        }
        if (!word) {
            word = end = LB_NEW(char, strlen(at) + 1);
            LB_PUSH(*words, word);
        }
        if (*at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\$`", at[1]))))
            *end++ = *++at;
        else if (quote ? *at == quote : *at == '\'' || *at == '"')
            quote = (char)(quote ? 0 : *at);
        else if (!quote && strchr("|&;<>()$`*?\n", *at))
            return lb_format("'%s' needs a shell, and none is used unasked; write sh -c '...'",
                             lb_one_line(lb_copy(at, 1)));
        else
            *end++ = *at;
    }
    return quote ? "a quote is not closed" : words->count ? NULL : "it is empty";
}

void lb_refuse_background(const char *locks, lb_strings left_running)
{
    if (left_running.count)
        lb_die(LB_EXIT_USAGE,
               "the program ended before it took any %s, but left %s running in the background. %s",
               locks, lb_join(left_running, ", "), LB_BACKGROUND_REMEDY);
}
