/* What lockbench-micro says of itself, in its help and its man page. */
#ifndef LB_MICRO_ABOUT_H
#define LB_MICRO_ABOUT_H

#define LB_MICRO_USAGE "lockbench-micro [--plugin FILE]... [--benchmark_FLAG=VALUE]..."
#define LB_MICRO_SUMMARY                                                                           \
    "A Google Benchmark program. For each lock: read/, write/, try/, init/, mix/ and handover/.\n" \
    "Coordination problems: counter/, buffer/, philosophers/, semaphore/ and barrier/."

#endif
