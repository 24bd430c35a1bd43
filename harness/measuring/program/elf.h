/* What an executable's file says about it. */
#ifndef LB_PROGRAM_ELF_H
#define LB_PROGRAM_ELF_H

#include <stdbool.h>

struct lb_elf_facts {
    bool is_elf;
    bool is_foreign; /* built for another word size or CPU than this program */
    bool is_static, is_go;
    const char *language; /* "Go" or "Rust", whose own locks are not pthread's; or NULL */
    const char
        *sanitizer; /* one that takes over pthread's functions or refuses a preload; or NULL */
};

/* Reads a file. Of one that is unreadable or damaged, it reports what it can. */
struct lb_elf_facts lb_read_elf(const char *path);

#endif
