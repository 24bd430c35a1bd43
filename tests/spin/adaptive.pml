/*
 * The parking and hand-offs of locks/adaptive/, with counted readers and the FAIR contract. Spinning,
 * yielding and turns are left out. -DTIMED lets one reader and one writer time out.
 *
 * Only the short timeouts of threads that set a PARKED bit are modelled. One rings for a writer that
 * readers keep out, or if some thread was about to park during an unlock. So any other lost
 * wake-up shows. Any thread may starve at any time, unless -DVICTIM=PID names the only one.
 * That stands for the gap between hand-offs, which leaves the other side its chance.
 *
 * Faults: -DNO_TIMEOUT leaves out the first timeout, and -DNO_HANDOFF the hand-off.
 */
#include "common.pml"
#define READERS_PARKED 1
#define WRITERS_PARKED 2
#define HANDOFF_PARKED 4
#define WRITERS_SKIPPED 8
#define ANY_WRITERS 10
#define PARKED 15
#define READER_HANDOFF 16
#define WRITER_HANDOFF 32
#define HANDOFF 48
#define ME (1 << _pid)
#define HAS_HANDOFF (owner == _pid + 1)
#define MY_BIT (HAS_HANDOFF -> HANDOFF_PARKED : (IS_READER -> READERS_PARKED : WRITERS_PARKED))
#ifdef TIMED
#define MAY_GIVE_UP (_pid == 0 || _pid == N - 1)
#else
#define MAY_GIVE_UP false
#endif
#ifdef NO_TIMEOUT
#define MISSED false
#else
#define MISSED (raced && keeps_time & ME)
#endif
#if defined(NO_HANDOFF)
#define MAY_STARVE false
#define MUST_STARVE false
#elif defined(VICTIM)
#define MAY_STARVE (_pid == VICTIM)
#define MUST_STARVE MAY_STARVE
#else
#define MAY_STARVE true
#define MUST_STARVE false
#endif

bool writer, writer_waiting;
byte count, waiters, owner;
byte unlocking;  /* a bit for each thread between the look and the wake-up */
byte parking;    /* and for each between setting its PARKED bit and sleeping */
bool raced;      /* there were both at once */
byte keeps_time, owes_wakeup;
bool had_handoff[N];
byte parked[N];  /* the bitset with which it sleeps */
byte taken[N];   /* the wake-ups that it owes; or the futex's value, as it parks */
hidden byte i;

inline take_parked(bits) {
    taken[_pid] = waiters & (bits) & (waiters & WRITER_HANDOFF -> HANDOFF_PARKED : PARKED);
    waiters = waiters & ~taken[_pid]
}

/* Bit 128 says: wake a writer if that wakes no reader. */
inline wake_taken() {
    d_step {
        i = 0;
        do
        :: i < N ->
           if
           :: parked[i] & taken[_pid] & ~WRITERS_PARKED -> parked[i] = 0; taken[_pid] = taken[_pid] & 127
           :: else
           fi;
           i++
        :: else -> break
        od;
        if
        :: taken[_pid] & (ANY_WRITERS | 128) && len(queue[0]) > 0 -> queue[0] ? woken; parked[woken] = 0
        :: else
        fi;
        taken[_pid] = 0
    }
}

inline wake(bits) { atomic { take_parked(bits) }; wake_taken() }

inline write_unlock() {
    atomic {
        unlocking = unlocking | ME; raced = raced || parking;
        if
        :: waiters & ANY_WRITERS && (waiters & ~ANY_WRITERS) == READERS_PARKED ->
           waiters = WRITERS_SKIPPED; taken[_pid] = READERS_PARKED | 128
        :: else -> take_parked(PARKED)
        fi
    };
    writer = false;
    atomic { wake_taken(); unlocking = unlocking & ~ME }
}

inline read_unlock() {
    if
    :: atomic { count > 1 && waiters & PARKED -> count-- }
    :: atomic { !(count > 1 && waiters & PARKED) -> unlocking = unlocking | ME; raced = raced || parking; take_parked(ANY_WRITERS | HANDOFF_PARKED) };
       count--;
       atomic { wake_taken(); unlocking = unlocking & ~ME }
    fi
}

inline look(announces) {
    if
    :: IS_READER -> atomic { if :: !writer && (!writer_waiting || HAS_HANDOFF) -> count++; got_in = true :: else fi }
    :: !IS_READER && (HAS_HANDOFF || !(waiters & HANDOFF)) ->
       atomic {
           if
           :: !writer && count == 0 -> writer = true; writer_waiting = false; got_in = true
           :: !writer && count > 0 && (announces || HAS_HANDOFF) -> writer_waiting = true
           :: else
           fi
       }
    :: else
    fi
}

inline clear_writer_waiting() {
    if
    :: atomic { writer_waiting && !(waiters & WRITER_HANDOFF) -> writer_waiting = false }; wake(READERS_PARKED)
    :: !(writer_waiting && !(waiters & WRITER_HANDOFF))
    fi
}

inline spin() { look(true); if :: !got_in && !IS_READER -> clear_writer_waiting() :: else fi }

inline park() {
    atomic {
        if
        :: !(waiters & MY_BIT) || HAS_HANDOFF -> keeps_time = keeps_time | ME
        :: else
        fi;
        parking = parking | ME;
        raced = raced || unlocking;
        waiters = waiters | MY_BIT;
        taken[_pid] = waiters
    };
    look(false);
    atomic {
        if
        :: !got_in && waiters == taken[_pid] -> parked[_pid] = MY_BIT; if :: MY_BIT == WRITERS_PARKED -> queue[0] ! _pid :: else fi
        :: else
        fi;
        if :: !got_in && MY_BIT == WRITERS_PARKED -> owes_wakeup = owes_wakeup | ME :: else fi;
        parking = parking & ~ME;
        taken[_pid] = 0
    };
    atomic {
        if
        :: !parked[_pid]
        :: parked[_pid] && MISSED
        :: parked[_pid] == WRITERS_PARKED && keeps_time & ME && count > 0 && MUST_STARVE
        :: parked[_pid] && MAY_GIVE_UP -> gave_up = true
        fi;
        if :: parked[_pid] == WRITERS_PARKED -> queue[0] ?? eval(_pid) :: else fi;
        parked[_pid] = 0
    }
}

inline stop_waiting() {
    atomic { if :: HAS_HANDOFF -> waiters = waiters & ~HANDOFF; owner = 0 :: else fi };
    if :: owes_wakeup & ME -> waiters = waiters | WRITERS_PARKED :: else fi;
    if :: IS_READER && keeps_time & ME -> wake(READERS_PARKED) :: else fi;
    if :: gave_up && !IS_READER -> clear_writer_waiting() :: else fi;
    if :: gave_up && (had_handoff[_pid] || owes_wakeup & ME) -> wake(PARKED) :: else fi;
    atomic { keeps_time = keeps_time & ~ME; owes_wakeup = owes_wakeup & ~ME; raced = raced && keeps_time; had_handoff[_pid] = false }
}

inline acquire() {
    spin();
    do
    :: got_in || gave_up -> break
    :: else ->
       atomic {
           if
           :: MAY_STARVE && !(waiters & HANDOFF) -> waiters = waiters | (IS_READER -> READER_HANDOFF : WRITER_HANDOFF); owner = _pid + 1; had_handoff[_pid] = true
           :: !MUST_STARVE || waiters & HANDOFF
           fi
       };
       park();
       if :: !got_in -> spin(); gave_up = gave_up && !got_in :: else fi
    od;
    stop_waiting();
    got_in = false
}

inline read_lock() { acquire() }
inline write_lock() { acquire() }
#include "users.pml"
