/*
 * The waiting of locks/adaptive/, with counted readers. Spinning is left out, and an ajar door may
 * fall due at any time. -DTIMED lets one reader and one writer time out.
 *
 * At a shut door the head's nap ends only where rwlock.c says that it has to: when the head asked to
 * be woken while an unlock was between its look and its release. So any other lost wake-up shows.
 * Faults: -DNO_NAP leaves out even that one, and -DNO_DOOR lets all pass a shut door.
 */
#include "common.pml"
#define OPEN 0
#define AJAR 1
#define SHUT 2
#define ME (1 << _pid)
#define IS_HEAD (queue[0] ? [eval(_pid)])
#ifdef TIMED
#define MAY_TIME_OUT (_pid == 0 || _pid == N - 1)
#else
#define MAY_TIME_OUT false
#endif
#ifdef NO_DOOR
#define MAY_PASS true
#else
#define MAY_PASS (door != SHUT)
#endif
#ifdef NO_NAP
#define NAP_ENDS false
#else
#define NAP_ENDS raced
#endif

bool held, head_asleep, in_futex, raced;
byte count, door;
byte claimants; /* a bit for each thread that has a claim; there is at most one */
byte unlocking; /* likewise, for those between the look and the release */
byte waking;    /* and for those that have taken on the waking */

#define release(what) \
    atomic { \
        unlocking = unlocking | ME; \
        if :: head_asleep -> head_asleep = false; waking = waking | ME :: else fi \
    }; \
    atomic { what; unlocking = unlocking & ~ME }; \
    if :: waking & ME -> atomic { in_futex = false; waking = waking & ~ME } :: else fi

inline read_unlock() { release(count--) }
inline write_unlock() { release(held = false; claimants = claimants & ~ME) }
inline give_claim_back() { if :: claimants & ME -> write_unlock() :: else fi }

inline look() {
    if
    :: IS_READER ->
       if
       :: held
       :: else -> count++; if :: held -> read_unlock() :: else -> got_in = true fi
       fi
    :: else ->
       atomic { if :: !held -> held = true; claimants = claimants | ME :: else fi };
       got_in = claimants & ME && count == 0
    fi
}

inline shut_door() { atomic { door = SHUT; head_asleep = false; in_futex = false } }

inline pass() {
    if
    :: MAY_PASS -> look()
    :: atomic { door == AJAR -> shut_door() }
    :: !MAY_PASS
    fi
}

inline sleep_until_release() {
    atomic { head_asleep = true; raced = unlocking != 0 };
    if
    :: (!(claimants & ME) && held) || (claimants & ME && count > 0) ->
       in_futex = head_asleep;
       if
       :: !in_futex
       :: NAP_ENDS
       :: MAY_TIME_OUT -> gave_up = true
       fi;
       atomic { in_futex = false; raced = false }
    :: else -> raced = false
    fi
}

/* At an ajar door the head's timer wakes it. It then looks once more, and the door falls due. */
inline wait_as_head() {
    do
    :: door == SHUT -> look(); if :: !got_in -> sleep_until_release() :: else fi;
       if :: got_in || gave_up -> break :: else fi
    :: door == AJAR -> look();
       if
       :: got_in -> break
       :: !got_in && MAY_TIME_OUT -> gave_up = true; break
       :: !got_in -> give_claim_back(); shut_door()
       fi
    od
}

inline wait_in_queue() {
    atomic { if :: len(queue[0]) == 0 -> door = AJAR :: else fi; queue[0] ! _pid };
    /* One look stands for all that a thread takes between yields. */
    if :: !IS_HEAD -> pass(); if :: !got_in -> give_claim_back() :: else fi :: skip fi;
    if
    :: got_in
    :: !got_in && IS_HEAD -> wait_as_head()
    :: !got_in && MAY_TIME_OUT -> gave_up = true
    fi;
    if :: gave_up -> give_claim_back() :: else fi;
    atomic {
        if :: IS_HEAD -> door = (len(queue[0]) > 1 -> AJAR : OPEN); head_asleep = false :: else fi;
        queue[0] ?? eval(_pid)
    }
}

inline acquire() {
    pass();
    if :: !got_in -> give_claim_back(); wait_in_queue() :: else fi;
    got_in = false
}

inline read_lock() { acquire() }
inline write_lock() { acquire() }
#include "users.pml"
