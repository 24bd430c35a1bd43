/*
 * The sleep and hand-off protocol of locks/adaptive/, with counted readers. Spinning is left out,
 * and a newcomer may shut an ajar door at any time. -DTIMED lets one reader and one writer time out.
 * -DFAULT leaves out the ring after a time-out; -DNO_DOORS lets newcomers ignore the doors.
 */
#include "common.pml"
#define R 0
#define W 1
#define SIDE (IS_READER -> R : W)
#define OPEN 0
#define SHUT 1
#define AJAR 2
#define HEAD 1
#define INVITED 2
#ifdef TIMED
#define MAY_TIME_OUT (_pid == 0 || _pid == N - 1)
#else
#define MAY_TIME_OUT false
#endif
#ifdef NO_DOORS
#define ANY_SHUT false
#else
#define ANY_SHUT (door[R] == SHUT || door[W] == SHUT)
#endif

bool held;
byte count, door[2], signal[N];
byte armed_by; /* a bit for each sleeper that has armed the bell since it last rang */
hidden byte i;

#define ring armed_by = 0
#define ME (1 << _pid)

inline enter_as_reader() {
    if
    :: held
    :: else -> count++; if :: held -> count--; ring :: else -> got_in = true fi
    fi
}

inline claim() { atomic { got_in = !held; held = true } }

inline as_head() {
    if
    :: IS_READER && door[R] == SHUT -> enter_as_reader()
    :: !IS_READER && door[R] != SHUT -> claim()
    :: else
    fi
}

inline is_drained() { got_in = count == 0 }

/* lb_rwlock_await: arm the bell, look again, and sleep until it rings. */
#define await(attempt) \
    do \
    :: armed_by = armed_by | ME; attempt; \
       if \
       :: got_in -> break \
       :: !got_in && !(armed_by & ME) \
       :: !got_in && MAY_TIME_OUT -> gave_up = true; break \
       fi \
    od

inline leave_queue() {
    atomic {
        queue[SIDE] ?? eval(_pid);
        if
        :: signal[_pid] & HEAD ->
           if :: !IS_READER && len(queue[R]) > 0 -> door[R] = SHUT :: else fi;
           door[SIDE] = (len(queue[SIDE]) > 0 -> AJAR : OPEN);
           if :: len(queue[SIDE]) > 0 -> queue[SIDE] ? <i>; signal[i] = signal[i] | HEAD :: else fi;
           for (i : 0 .. READERS - 1) {
               if
               :: IS_READER && got_in && !invited && queue[R] ?? [eval(i)] -> signal[i] = signal[i] | INVITED
               :: else
               fi
           }
        :: else
        fi;
        signal[_pid] = 0;
        invited = false
    }
}

inline wait_in_queue() {
    atomic { signal[_pid] = (len(queue[SIDE]) > 0 -> 0 : HEAD); queue[SIDE] ! _pid };
    do
    :: signal[_pid] & INVITED ->
       enter_as_reader();
       if :: got_in -> invited = true; break :: else -> signal[_pid] = signal[_pid] & HEAD fi
    :: signal[_pid] == HEAD ->
       if :: !IS_READER || held || door[W] != SHUT -> door[SIDE] = SHUT :: else fi;
       await(as_head());
       break
    :: signal[_pid] == 0 && MAY_TIME_OUT -> gave_up = true; break
    od;
    leave_queue();
#ifndef FAULT
    if :: gave_up -> ring :: else fi
#endif
}

inline acquire() {
    if
    :: !ANY_SHUT -> if :: IS_READER -> enter_as_reader() :: else -> claim() fi
    :: atomic {
           !ANY_SHUT && door[R] + door[W] > 0 ->
           door[R] = (door[R] == OPEN -> OPEN : SHUT); door[W] = (door[W] == OPEN -> OPEN : SHUT)
       }
    :: ANY_SHUT
    fi;
    if :: !got_in -> wait_in_queue() :: else fi;
    got_in = false
}

inline read_lock() { acquire() }
inline read_unlock() { count--; ring }
inline write_unlock() { held = false; ring }
inline write_lock() {
    acquire();
    if
    :: !gave_up -> await(is_drained()); got_in = false; if :: gave_up -> write_unlock() :: else fi
    :: else
    fi
}
#include "users.pml"
