/*
 * Shared by the models. Processes 0 to READERS - 1 read and the rest write; each may stop between
 * turns, so a lost wake-up shows as a deadlock. What a mutex guards is one atomic step, which takes
 * that mutex to be fair. Starvation is checked under weak fairness.
 */
#define N (READERS + WRITERS)
#define IS_READER (_pid < READERS)

byte readers_inside, writers_inside;
bool waiting[N];

ltl reader_progress { [] (waiting[0] -> <> !waiting[0]) }
ltl writer_progress { [] (waiting[N - 1] -> <> !waiting[N - 1]) }

/* Two FIFO queues of sleepers: condition variables, or those of semaphores. */
chan queue[2] = [N] of { byte };
bool asleep[N];
hidden byte woken;

#define enqueue(q) queue[q] ! _pid; asleep[_pid] = true
#define sleep_in(q) enqueue(q); !asleep[_pid]
#define wait_while(guard, q) do :: guard -> sleep_in(q) :: else -> break od
#define wake_one(q) if :: len(queue[q]) > 0 -> queue[q] ? woken; asleep[woken] = false :: else fi
#define wake_all(q) do :: len(queue[q]) > 0 -> queue[q] ? woken; asleep[woken] = false :: else -> break od
