/* The threads, for a model that has defined the four operations. Under -DONCE each takes one turn. */
active [N] proctype user()
{
    bool gave_up, got_in;
end:
    do
    :: waiting[_pid] = true;
       if
       :: IS_READER -> read_lock()
       :: else -> write_lock()
       fi;
       waiting[_pid] = false;
       if
       :: gave_up -> gave_up = false
       :: !gave_up && IS_READER ->
          readers_inside++;
          atomic { assert(writers_inside == 0); readers_inside-- };
          read_unlock()
       :: !gave_up && !IS_READER ->
          writers_inside++;
          atomic { assert(writers_inside == 1 && readers_inside == 0); writers_inside-- };
          write_unlock()
       fi
#ifdef ONCE
       ; break
#endif
    :: break
    od
}
