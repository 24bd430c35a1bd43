#include "check/history/notation.h"

#include <stdlib.h>

#include "base/text.h"

enum { MOST_INSTRUCTIONS = 100000000 };

static const lb_strings start_words = {
    .at = (const char *[LB_STARTS]){"new", "well-read", "first-slot", "last-slot", "one-slot"},
    .count = LB_STARTS};
static const char instrumented_word[] = "ordering";
static const char *const action_words[LB_ACTIONS] = {[LB_READ_LOCK] = "read",
                                                     [LB_WRITE_LOCK] = "write",
                                                     [LB_TRY_READ] = "try-read",
                                                     [LB_TRY_WRITE] = "try-write",
                                                     [LB_TIMED_READ] = "timed-read",
                                                     [LB_TIMED_WRITE] = "timed-write",
                                                     [LB_READ_BEGIN] = "begin",
                                                     [LB_OUTWAIT] = "outwait",
                                                     [LB_UNLOCK] = "unlock",
                                                     [LB_EXPIRE] = "expire",
                                                     [LB_RING] = "ring",
                                                     [LB_INTERRUPT] = "signal",
                                                     [LB_MIGRATE] = "migrate",
                                                     [LB_SPURIOUS] = "spurious",
                                                     [LB_GO] = "go",
                                                     [LB_DELAY] = "delay",
                                                     [LB_INSIST] = "insist"};

void lb_join_steps(struct lb_history *history)
{
    size_t kept = 0;
    for (size_t i = 0; i < history->count; i++) {
        struct lb_step step = history->steps[i];
        const struct lb_step *last = &history->steps[kept ? kept - 1 : 0];
        if (kept && step.action == LB_GO && step.thread == last->thread && last->action <= LB_GO &&
            last->status <= LB_SPINNING) {
            step.action = last->action;
            step.instructions += last->instructions;
            step.woken |= last->woken;
            kept--;
        }
        history->steps[kept++] = step;
    }
    history->count = kept;
}

const char *lb_history_word(const struct lb_history *history)
{
    lb_strings pieces = {0};
    if (history->is_instrumented)
        LB_PUSH(pieces, instrumented_word);
    if (history->start != LB_NEW_LOCK)
        LB_PUSH(pieces, start_words.at[history->start]);
    for (const struct lb_step *step = history->steps; step < history->steps + history->count;
         step++)
        LB_PUSH(pieces,
                lb_format("%c.%s.%u%s", lb_thread_letter(step->thread), action_words[step->action],
                          step->action <= LB_GO ? step->instructions : 0,
                          step->action <= LB_GO && step->status == LB_SPINNING ? "s" : ""));
    return lb_join(pieces, ",");
}

static bool parse_step(const char *text, struct lb_step *step)
{
    const lb_strings parts = lb_split(text, '.');
    if (parts.count != 3 || strlen(parts.at[0]) != 1 || !strspn(parts.at[2], "0123456789"))
        return false;
    char *end;
    const unsigned long instructions = strtoul(parts.at[2], &end, 10);
    *step = (struct lb_step){.thread = (uint32_t)(*parts.at[0] - lb_thread_letter(0)),
                             .instructions = (uint32_t)instructions,
                             .status = *end ? LB_SPINNING : LB_PAUSED};
    while (step->action < LB_ACTIONS && !lb_equal(action_words[step->action], parts.at[1]))
        step->action++;
    return step->thread < LB_PLAYERS && step->action < LB_ACTIONS &&
           instructions <= MOST_INSTRUCTIONS && (!*end || lb_equal(end, "s"));
}

const char *lb_parse_history(const char *word, struct lb_history *history)
{
    const lb_strings pieces = lb_split(word, ',');
    history->is_instrumented = pieces.count > 1 && lb_equal(pieces.at[0], instrumented_word);
    const size_t first = history->is_instrumented;
    const size_t start = lb_position(start_words, pieces.at[first]);
    history->start = start < LB_STARTS ? (enum lb_start)start : LB_NEW_LOCK;
    history->count = 0;
    for (size_t i = first + (start < LB_STARTS); i < pieces.count; i++) {
        if (history->count == LB_MOST_STEPS)
            return lb_format("it has more than %d steps", LB_MOST_STEPS);
        if (!parse_step(pieces.at[i], &history->steps[history->count++]))
            return lb_format("'%s' is no step; copy the history from a failure of 'check'",
                             lb_one_line(pieces.at[i]));
    }
    return history->count ? NULL : "it has no steps";
}
