#include "options/options.h"

#include "base/message.h"

const struct lb_option_spec lb_options[LB_OPTIONS] = {
#define LB_OPTION(id, ...) [LB_OPT_##id] = {__VA_ARGS__},
#include "options/options.def"
#undef LB_OPTION
};

const char *lb_option(const struct lb_arguments *arguments, enum lb_option option)
{
    return arguments->given[option] ? arguments->given[option] : lb_options[option].fallback;
}

const char *lb_option_help(const char *command, enum lb_option option)
{
    const struct lb_option_spec *spec = &lb_options[option];
    for (size_t i = 0; i < LB_MOST_USES && spec->uses[i].commands; i++) {
        const struct lb_option_use *use = &spec->uses[i];
        if (!lb_equal(use->commands, LB_EVERY_COMMAND) &&
            !lb_contains(lb_split(use->commands, ' '), command))
            continue;
        if (!spec->fallback || !*spec->fallback || strstr(use->help, "(default: "))
            return use->help;
        return lb_format("%s (default: %s)", use->help, spec->fallback);
    }
    return NULL;
}

void lb_refuse(enum lb_option option, const char *value, const char *accepted)
{
    lb_die(LB_EXIT_USAGE, "--%s: bad value '%s'; expected %s", lb_options[option].name, value,
           accepted);
}
