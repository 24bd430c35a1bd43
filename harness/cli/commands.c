#include "cli/commands.h"

#define ADDRESS(name) &lb_##name##_command,
static const struct lb_command *const commands[] = {LB_COMMANDS(ADDRESS)};

const struct lb_command *lb_command_at(size_t index)
{
    return index < LB_COUNT(commands) ? commands[index] : NULL;
}
