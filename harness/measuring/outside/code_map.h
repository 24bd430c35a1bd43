/* Where another process has its code, and the files that it came from. */
#ifndef LB_OUTSIDE_CODE_MAP_H
#define LB_OUTSIDE_CODE_MAP_H

#include "base/pool.h"
#include "measuring/process/procfs.h"

/* A program or library in memory. */
struct lb_mapping {
    uint64_t base;       /* where the file begins */
    uint64_t start, end; /* of its code */
    uint64_t first_end;  /* of the piece at `base` */
    uint64_t file_id;    /* a hash of its device, inode and path */
    const char *path;
    bool is_deleted;
};

struct lb_code_map {
    uint64_t hash; /* the same after a fork; 0 if the map could not be read */
    LB_LIST(struct lb_mapping) mappings;
    char *text;
};

/* Reads the map through one of the threads, since the first may have ended. */
struct lb_code_map lb_read_code_map(pid_t process, pid_t thread);
/* Gives its memory back. */
void lb_free_code_map(struct lb_code_map *map);
/* The mapping with code at an address, or NULL. */
const struct lb_mapping *lb_mapping_at(const struct lb_code_map *map, uint64_t address);
/* Opens a mapping's file, also in another mount namespace. Returns -1 if it is out of reach. */
int lb_open_mapped(const struct lb_mapping *mapping, pid_t process, pid_t thread);

#endif
