#include "reading/results/machine.h"

#include <math.h>

#include "format/machine_file.h"
#include "format/swap.h"

void lb_machine_warnings(const json_t *machine, lb_strings *warnings)
{
    const char *host = lb_json_text(machine, "host");
    if (lb_noise_member(machine, "throttled") > 0)
        lb_add_once(
            warnings,
            lb_format("The CPUs of the machine '%s' were throttled, by a cgroup quota or by "
                      "heat: rates are too low and waits too long.",
                      host));
    if (json_integer_value(json_object_get(machine, "cpu_kinds")) > 1)
        lb_add_once(
            warnings,
            lb_format("The machine '%s' reports mixed kinds of CPU: threads may have run at "
                      "different speeds. --cpus can keep to one kind.",
                      host));
}

const char *lb_plugin_flags(const json_t *machine, const char *lock)
{
    const json_t *by_lock = json_object_get(machine, "plugin_of");
    const json_t *all = json_object_get(machine, "plugin_paths");
    const struct lb_lock_swap swap = lb_swap_named(lock);
    lb_strings paths = {0};
    for (enum lb_target target = LB_RWLOCKS; by_lock && target < LB_TARGETS; target++)
        if (swap.under[target])
            lb_add_once(&paths, lb_json_text(by_lock, swap.under[target]));
    /* An earlier release did not say which lock came from which. */
    for (size_t i = 0; !by_lock && i < json_array_size(all); i++)
        if (json_is_string(json_array_get(all, i)))
            LB_PUSH(paths, json_string_value(json_array_get(all, i)));
    const char *flags = "";
    for (size_t i = 0; i < paths.count; i++)
        if (*paths.at[i])
            flags = lb_format("%s--plugin %s ", flags, lb_shell_word(paths.at[i]));
    return flags;
}

static const double tolerated_share = 0.05;

/* Seconds of CPU time. */
struct loss {
    double capacity, lost;
    double stolen;      /* by the hypervisor, as the kernel counts it */
    bool tells_culprit; /* older runs did not record that */
};

static struct loss loss_of(lb_machines machines, const char *host)
{
    struct loss loss = {0};
    for (size_t i = 0; i < machines.count; i++) {
        const json_t *machine = machines.at[i];
        if (!lb_equal(lb_json_text(machine, "host"), host))
            continue;
        loss.capacity += lb_noise_member(machine, "capacity_seconds");
        loss.lost += lb_noise_member(machine, "other_seconds");
        loss.stolen += lb_noise_member(machine, "steal_seconds");
        loss.tells_culprit |=
            json_object_get(json_object_get(machine, "noise"), "steal_seconds") != NULL;
    }
    return loss;
}

/* Older rows have no disturbed_pct, but threads that never slept were due their CPUs throughout. */
static double share_lost_in(const struct lb_row *row)
{
    const struct lb_measurement *measured = &row->measured;
    const struct lb_scenario_key *key = &row->scenario;
    const bool cpus_are_known =
        key->threads < 2 || (!lb_equal(key->pin, "cpus") && row->cpus_allowed > 0);
    if (isnan(measured->disturbed_pct) && !lb_is_race(key) && cpus_are_known &&
        !lb_has_roles(key) && measured->voluntary_switches < 1)
        return 1 -
               measured->cpu_seconds / measured->seconds / fmin(key->threads, row->cpus_allowed);
    return measured->disturbed_pct / 100;
}

/* By the kernel's counters or by the trials themselves, whichever saw more. */
static double share_lost(struct loss loss, lb_rows rows, const char *host)
{
    const double counter_resolution = 0.05;
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < rows.count; i++) {
        if (lb_equal(rows.at[i].scenario.host, host) && isfinite(share_lost_in(&rows.at[i]))) {
            sum += share_lost_in(&rows.at[i]);
            count++;
        }
    }
    const double by_counters = loss.lost > counter_resolution ? loss.lost / loss.capacity : 0;
    return fmin(fmax(by_counters, count > 0 ? sum / count : 0), 1);
}

static const char *word_noise(struct loss loss, double share, const char *where)
{
    if (!loss.tells_culprit)
        return lb_format(
            "The machine or its host was busy: %.0f%% of the CPU time on %s was lost. "
            "Stop any other work; on a virtual machine, add --settle or try again later.",
            100 * share, where);
    if (loss.stolen > 0 && loss.stolen >= loss.lost / 2)
        return lb_format(
            "The host was busy: the hypervisor took %.0f%% of the CPU time on %s, which "
            "nothing inside a virtual machine can stop. Where verdicts are undecided, add "
            "--settle, try again later, or use a machine with dedicated CPUs.",
            100 * share, where);
    return lb_format(
        "The machine was busy: other work took %.0f%% of the CPU time on %s. Stop it (top "
        "shows it) or keep clear of it with --cpus, and measure again.",
        100 * share, where);
}

const char *lb_noise_warning(lb_machines machines, lb_rows rows)
{
    lb_strings hosts = {0};
    for (size_t i = 0; i < machines.count; i++)
        lb_add_once(&hosts, lb_json_text(machines.at[i], "host"));
    for (size_t i = 0; i < rows.count; i++)
        lb_add_once(&hosts, rows.at[i].scenario.host);
    const char *worst = NULL;
    double worst_share = 0;
    size_t busy = 0;
    for (size_t i = 0; i < hosts.count; i++) {
        const double share = share_lost(loss_of(machines, hosts.at[i]), rows, hosts.at[i]);
        busy += share > tolerated_share;
        if (share > tolerated_share && share > worst_share) {
            worst = hosts.at[i];
            worst_share = share;
        }
    }
    if (!worst)
        return NULL;
    return word_noise(loss_of(machines, worst), worst_share,
                      busy > 1 ? lb_format("'%s' (the worst of %zu busy machines)", worst, busy)
                               : lb_format("the machine '%s'", worst));
}
