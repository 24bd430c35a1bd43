#include "check/search/kernel.h"

#include <dlfcn.h>
#include <linux/futex.h>
#include <signal.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>

#include "check/search/buffer.h"
#include "check/search/events.h"
#include "check/search/real_kernel.h"
#include "support/clock.h"

enum { CLOCK_DOUBLINGS = 14 };

#define FIRST_TICK_NS UINT64_C(100)
#define YIELD_NS (10 * LB_US)

static uint64_t realtime_lead, counter_lead;

static void stand_for(void *vdso, const char *name, uint64_t number)
{
    void *function = vdso ? dlsym(vdso, name) : NULL;
    struct lb_instruction *first = function ? lb_instruction_at((uintptr_t)function) : NULL;
    if (first)
        *first = (struct lb_instruction){
            .address = first->address, .effect = LB_STANDS_FOR_KERNEL, .target = number};
}

void lb_start_kernel(void)
{
    /* The clocks are ahead of the real ones, and their low bits are the same in every run. */
    const uint64_t step = UINT64_C(1) << 36;
    lb_world.now = (lb_now() / step + 2) * step;
    realtime_lead = (lb_clock_ns(CLOCK_REALTIME) / step + 2) * step - lb_world.now;
    counter_lead = (__builtin_ia32_rdtsc() / step + 4) * step - lb_world.now;
    void *vdso = dlopen("linux-vdso.so.1", RTLD_NOW | RTLD_NOLOAD);
    stand_for(vdso, "__vdso_clock_gettime", SYS_clock_gettime);
    stand_for(vdso, "__vdso_gettimeofday", SYS_gettimeofday);
    stand_for(vdso, "__vdso_time", SYS_time);
    stand_for(vdso, "__vdso_getcpu", SYS_getcpu);
}

static struct lb_system_call call_of(const struct lb_player *player,
                                     const struct lb_instruction *instruction)
{
    const uint64_t *general = player->registers.general;
    struct lb_system_call call = {.number = UINT64_MAX,
                                  .arguments = {general[LB_RDI], general[LB_RSI], general[LB_RDX],
                                                general[LB_R10], general[LB_R8], general[LB_R9]}};
    if (instruction->effect == LB_CALLS_KERNEL)
        call.number = general[LB_RAX];
    if (instruction->effect == LB_STANDS_FOR_KERNEL)
        call.number = instruction->target;
    return call;
}

uint64_t lb_futex_of(const struct lb_player *player, const struct lb_instruction *instruction)
{
    const struct lb_system_call call = call_of(player, instruction);
    return call.number == SYS_futex ? call.arguments[0] : 0;
}

bool lb_asks_for_cpu(const struct lb_player *player, const struct lb_instruction *instruction)
{
    return call_of(player, instruction).number == SYS_getcpu ||
           instruction->effect == LB_READS_CPU ||
           (instruction->effect == LB_READS_COUNTER && instruction->named != LB_NO_REGISTER);
}

bool lb_depends_on_time(const struct lb_player *player, const struct lb_instruction *instruction)
{
    const struct lb_system_call call = call_of(player, instruction);
    return instruction->effect == LB_READS_COUNTER || call.number == SYS_clock_gettime ||
           call.number == SYS_gettimeofday ||
           (call.number == SYS_futex &&
            ((int)call.arguments[1] & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET);
}

/* Each look in a turn takes twice as long as the last, so that a wait by the clock is soon over. */
static uint64_t read_clock(void)
{
    const uint32_t reads = lb_world.turn.clock_reads++;
    lb_world.now += FIRST_TICK_NS << LB_MIN(reads, (uint32_t)CLOCK_DOUBLINGS);
    return lb_world.now;
}

static uint64_t lead_of(uint64_t clock)
{
    return (clockid_t)clock == CLOCK_REALTIME || (clockid_t)clock == CLOCK_REALTIME_COARSE
               ? realtime_lead
               : 0;
}

static bool is_valid_time(uint64_t address)
{
    const struct timespec *time = (const struct timespec *)address;
    return time->tv_sec >= 0 && (uint64_t)time->tv_nsec < LB_SECOND;
}

static uint64_t end_of_wait(uint64_t address, bool is_absolute, uint64_t lead)
{
    const uint64_t ns = lb_ns_of((const struct timespec *)address);
    return is_absolute ? LB_MAX(ns, lead) - lead
                       : lb_world.now + LB_MIN(ns, LB_FOREVER - lb_world.now);
}

static void note_sleep(struct lb_player *player)
{
    player->naps++;
    lb_setup.report->lessons.sleeping_sides |= 1U << lb_side_of(player->call);
}

/* Nothing can wake a plain sleep, so it is as good as a jump of the clock. */
static int64_t nap_until(struct lb_player *player, uint64_t until)
{
    note_sleep(player);
    lb_world.now = LB_MAX(lb_world.now, until);
    return 0;
}

static int64_t nap(struct lb_player *player, uint64_t time, bool is_absolute, uint64_t lead)
{
    return is_valid_time(time) ? nap_until(player, end_of_wait(time, is_absolute, lead)) : -EINVAL;
}

void lb_end_sleep(struct lb_player *player, int error)
{
    player->status = LB_PAUSED;
    player->sleep = (struct lb_sleep){0};
    player->registers.general[LB_RAX] = (uint64_t)-error;
    player->registers_hash = lb_hash_registers(&player->registers, player->vectors);
}

/* A private wait does not meet a shared wake-up, nor the reverse. */
static uint64_t futex_key(uint64_t address, uint64_t operation)
{
    return address + !(operation & FUTEX_PRIVATE_FLAG);
}

static int64_t wait_on_futex(struct lb_player *player, const uint64_t *arguments, bool has_bits)
{
    const uint64_t time = arguments[3];
    const uint64_t lead = arguments[1] & FUTEX_CLOCK_REALTIME ? realtime_lead : 0;
    if (time && !is_valid_time(time))
        return -EINVAL;
    if (*(const uint32_t *)arguments[0] != (uint32_t)arguments[2])
        return -EAGAIN;
    const uint64_t until = time ? end_of_wait(time, has_bits, lead) : LB_FOREVER;
    if (until <= lb_world.now)
        return -ETIMEDOUT;
    player->status = LB_ASLEEP_IN_CALL;
    player->has_slept = true;
    lb_setup.report->lessons.disturbances |= 1U << LB_INTERRUPT;
    note_sleep(player);
    player->sleep = (struct lb_sleep){.futex = futex_key(arguments[0], arguments[1]),
                                      .bits = has_bits ? (uint32_t)arguments[5] : UINT32_MAX,
                                      .until = until,
                                      .order = ++lb_world.sleeps};
    return 0;
}

static struct lb_player *first_sleeper(uint64_t futex, uint32_t bits)
{
    struct lb_player *first = NULL;
    LB_EACH_PLAYER (player)
        if (player->sleep.futex == futex && player->sleep.bits & bits &&
            (!first || player->sleep.order < first->sleep.order))
            first = player;
    return first;
}

static int64_t wake(uint64_t futex, int32_t most, uint32_t bits)
{
    int64_t woken = 0;
    for (struct lb_player *player; woken < most && (player = first_sleeper(futex, bits)); woken++) {
        lb_end_sleep(player, 0);
        lb_note_waking(player);
        lb_this_step()->woken |= 1U << lb_number_of(player);
    }
    return woken;
}

static int64_t requeue(const uint64_t *arguments)
{
    const uint64_t from = futex_key(arguments[0], arguments[1]);
    const int64_t woken = wake(from, (int32_t)arguments[2], UINT32_MAX);
    const int64_t most = LB_MIN((int32_t)arguments[3], LB_PLAYERS);
    int64_t moved = 0;
    for (struct lb_player *player; moved < most && (player = first_sleeper(from, UINT32_MAX));
         moved++) {
        player->sleep.futex = futex_key(arguments[4], arguments[1]);
        player->sleep.order = ++lb_world.sleeps;
    }
    return woken + moved;
}

static int64_t use_futex(struct lb_player *player, const uint64_t *arguments)
{
    const int operation = (int)arguments[1] & FUTEX_CMD_MASK;
    lb_note_futex(player, arguments[0]);
    switch (operation) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
        return wait_on_futex(player, arguments, operation == FUTEX_WAIT_BITSET);
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
        /* Linux wakes one even if it is asked for none. */
        return wake(futex_key(arguments[0], arguments[1]), LB_MAX((int32_t)arguments[2], 1),
                    operation == FUTEX_WAKE ? UINT32_MAX : (uint32_t)arguments[5]);
    case FUTEX_CMP_REQUEUE:
        return *(const uint32_t *)arguments[0] == (uint32_t)arguments[5] ? requeue(arguments)
                                                                         : -EAGAIN;
    case FUTEX_REQUEUE:
        return requeue(arguments);
    default:
        lb_cannot_search("it uses %s, which the search does not imitate",
                         operation == FUTEX_WAKE_OP ? "FUTEX_WAKE_OP"
                                                    : "a priority-inheriting futex");
    }
}

static int64_t give(uint64_t address, const void *value, size_t size)
{
    if (address)
        lb_poke(address, value, size);
    return 0;
}

static int64_t tell_time(struct lb_system_call call)
{
    const bool has_clock = call.number == SYS_clock_gettime;
    const struct timespec time =
        lb_timespec_of(read_clock() + (has_clock ? lead_of(call.arguments[0]) : realtime_lead));
    if (has_clock)
        return give(call.arguments[1], &time, sizeof(time));
    if (call.number == SYS_time)
        return give(call.arguments[0], &time.tv_sec, sizeof(time.tv_sec)) + time.tv_sec;
    const struct timeval rough = {.tv_sec = time.tv_sec, .tv_usec = time.tv_nsec / 1000};
    return give(call.arguments[0], &rough, sizeof(rough));
}

/* Nothing is printed, but the last words are kept, since they may explain an abort. */
static int64_t keep_words(uint64_t address, uint64_t size)
{
    char *text = lb_setup.report->text;
    const size_t kept = LB_MIN(size, sizeof(lb_setup.report->text) - 1);
    if (kept > 1) {
        memcpy(text, (const char *)address, kept);
        text[kept] = '\0';
    }
    return (int64_t)size;
}

static int64_t keep_pieces(const struct iovec *pieces, uint64_t count)
{
    int64_t size = 0;
    while (count-- > 0)
        size += keep_words((uintptr_t)pieces[count].iov_base, pieces[count].iov_len);
    return size;
}

static int64_t answer(struct lb_player *player, struct lb_system_call call)
{
    const uint64_t *arguments = call.arguments;
    const uint32_t number = lb_number_of(player);
    const bool is_to_terminal = arguments[0] == STDOUT_FILENO || arguments[0] == STDERR_FILENO;
    switch (call.number) {
    case SYS_futex:
        return use_futex(player, arguments);
    case SYS_clock_gettime:
    case SYS_gettimeofday:
    case SYS_time:
        return tell_time(call);
    case SYS_sched_yield:
        lb_world.now += YIELD_NS;
        return 0;
    case SYS_nanosleep:
        return nap(player, arguments[0], false, 0);
    case SYS_clock_nanosleep:
        return nap(player, arguments[2], arguments[1] & TIMER_ABSTIME, lead_of(arguments[0]));
    case SYS_poll:
        return arguments[1] || (int)arguments[2] < 0
                   ? lb_pass_on(call)
                   : nap_until(player, lb_world.now + (uint32_t)arguments[2] * LB_MS);
    case SYS_pselect6:
        return arguments[0] || !arguments[4] ? lb_pass_on(call)
                                             : nap(player, arguments[4], false, 0);
    case SYS_gettid:
        return lb_setup.players[number].id;
    case SYS_getcpu:
        return give(arguments[0], &player->cpu, sizeof(uint32_t)) +
               give(arguments[1], &(uint32_t){0}, sizeof(uint32_t));
    case SYS_write:
        return is_to_terminal ? keep_words(arguments[1], arguments[2]) : lb_pass_on(call);
    case SYS_writev:
        return is_to_terminal ? keep_pieces((const struct iovec *)arguments[1], arguments[2])
                              : lb_pass_on(call);
    /* No signal comes unless we play one, and an undo needs memory to stay where it was. */
    case SYS_rt_sigprocmask:
    case SYS_munmap:
    case SYS_madvise:
        return 0;
    default:
        if (call.number == SYS_exit_group || (call.number == SYS_tgkill && arguments[2] == SIGABRT))
            lb_find_fault(LB_CRASH, number, LB_NOBODY);
        return lb_pass_on(call);
    }
}

void lb_enter_kernel(struct lb_player *player, const struct lb_instruction *instruction)
{
    uint64_t *general = player->registers.general;
    if (instruction->effect == LB_UNKNOWN_EFFECT)
        lb_cannot_search(
            "it has an instruction that cannot be emulated, such as one that starts a transaction");
    if (instruction->effect == LB_READS_COUNTER) {
        const uint64_t counter = read_clock() + counter_lead;
        general[LB_RAX] = (uint32_t)counter;
        general[LB_RDX] = counter >> 32;
    } else if (instruction->effect != LB_READS_CPU) {
        general[LB_RAX] = (uint64_t)answer(player, call_of(player, instruction));
    }
    if (instruction->effect == LB_STANDS_FOR_KERNEL) {
        lb_return(&player->registers);
        return;
    }
    if (instruction->named != LB_NO_REGISTER)
        general[instruction->named] = player->cpu;
    if (instruction->effect == LB_CALLS_KERNEL)
        lb_fence_turn();
    player->registers.next += instruction->length;
}
