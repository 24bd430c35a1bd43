#include "cli/profiles.h"

#include <errno.h>
#include <libgen.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/message.h"
#include "format/profile_file.h"
#include "measuring/program/stand_ins.h"
#include "measuring/program/symbols.h"
#include "reading/profile/answer.h"
#include "reading/profile/changes.h"
#include "reading/profile/folded.h"
#include "reading/profile/older.h"
#include "reading/profile/page.h"
#include "reading/profile/pprof.h"
#include "reading/profile/tables.h"
#include "reading/profile/terminal.h"

static const char *folder_of(const char *path)
{
    const char *name = basename(lb_duplicate(path));
    const bool is_file = lb_equal(name, LB_PROFILE_FILE) || lb_equal(name, "profile.csv");
    return is_file && !lb_is_folder(path) ? dirname(lb_duplicate(path)) : path;
}

static bool file_has(const char *path, const char *text)
{
    const char *contents = lb_read_file(path, NULL);
    return contents && strstr(contents, text);
}

bool lb_is_profile(const char *path)
{
    if (lb_is_folder(path))
        return !lb_exists(lb_path(path, "trials.csv")) &&
               (lb_exists(lb_path(path, LB_PROFILE_FILE)) ||
                lb_exists(lb_path(path, "profile.csv")));
    /* Trials or a benchmark's output may have been given one of these names. */
    return folder_of(path) != path &&
           (file_has(path, "\"families\"") || file_has(path, "wait_seconds"));
}

static struct lb_findings findings_with(const struct lb_profile *profile, lb_strings notes)
{
    struct lb_findings findings = lb_findings_of(profile);
    lb_add_all(&findings.notes, notes);
    findings.answer = lb_answer_of(&findings);
    return findings;
}

/* Its frames are named again, since debug symbols may have been installed. */
static struct lb_findings open_profile(const char *folder)
{
    const char *path = lb_path(folder, LB_PROFILE_FILE);
    struct lb_profile *profile = LB_NEW(struct lb_profile, 1);
    *profile = lb_exists(path) ? lb_load_profile(path) : lb_read_older_profile(folder);
    return findings_with(profile,
                         lb_exists(path) ? lb_name_frames(profile, folder) : (lb_strings){0});
}

static void present(struct lb_findings findings, const char *folder)
{
    const lb_catalog catalog = lb_catalog_load((lb_strings){0});
    const lb_strings fields[LB_TARGETS] = {lb_default_field(catalog, LB_RWLOCKS),
                                           lb_default_field(catalog, LB_MUTEXES)};
    lb_add_suggestions(&findings, fields);
    lb_write_folded(lb_fold(&findings, true), lb_path(folder, "holders.folded"));
    lb_write_folded(lb_fold(&findings, false), lb_path(folder, "waiters.folded"));
    lb_write_pprof(&findings, lb_path(folder, "profile.pb.gz"));
    lb_write_profile_page(&findings, folder);
    lb_print_profile(&findings, folder);
}

void lb_keep_profile(struct lb_profile *profile, lb_strings notes, const char *folder)
{
    const char *path = lb_path(folder, LB_PROFILE_FILE);
    lb_save_profile(profile, path);
    /* The file rounds its numbers, and `report` is to give the same answer. */
    *profile = lb_load_profile(path);
    const struct lb_findings findings = findings_with(profile, notes);
    lb_write_profile_tables(&findings, folder);
    present(findings, folder);
}

static bool is_same_folder(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* An older profile's table and page are all that is left of it, so they stay. */
static void keep_older_page(const char *folder)
{
    const char *page = lb_path(folder, "index.html");
    const char *kept = lb_path(folder, LB_OLDER_PAGE);
    if (!lb_exists(kept) && rename(page, kept) != 0 && errno != ENOENT)
        lb_die(LB_EXIT_FAILED, "cannot rename '%s': %s", page, strerror(errno));
}

void lb_report_profile(const char *path, const char *folder)
{
    const char *source = folder_of(path);
    const struct lb_findings findings = open_profile(source);
    folder = folder ? folder : source;
    const bool is_in_place = is_same_folder(source, folder);
    if (!is_in_place && (lb_is_profile(folder) || lb_exists(lb_path(folder, "index.html"))))
        lb_die(LB_EXIT_USAGE,
               "'%s' holds results, which are never overwritten; choose another --out", folder);
    lb_make_folder(folder);
    const bool is_older = !lb_exists(lb_path(source, LB_PROFILE_FILE));
    if (is_older && is_in_place)
        keep_older_page(folder);
    else
        lb_write_profile_tables(&findings, folder);
    if (!is_older && !is_in_place)
        lb_save_profile(findings.profile, lb_path(folder, LB_PROFILE_FILE));
    present(findings, folder);
}

void lb_compare_profiles(const char *old_path, const char *new_path)
{
    const struct lb_findings old = open_profile(folder_of(old_path));
    const struct lb_findings new = open_profile(folder_of(new_path));
    lb_print_profile_changes(&old, &new);
}
