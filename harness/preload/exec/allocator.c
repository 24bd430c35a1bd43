#include "preload/exec/allocator.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

#include "support/compiler.h"

static uintptr_t code_start, code_size;

/* The program itself has no name here. If it holds the allocator, most of it is other code. */
static int find_code(struct dl_phdr_info *module, LB_UNUSED size_t size, void *function)
{
    for (size_t i = 0; *module->dlpi_name && i < module->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
        const uintptr_t start = module->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && (uintptr_t)function - start < segment->p_memsz) {
            code_start = start;
            code_size = segment->p_memsz;
        }
    }
    return 0;
}

void lb_find_allocator(void)
{
    (void)dl_iterate_phdr(find_code, dlsym(RTLD_DEFAULT, "malloc")); /* It returns our 0. */
    for (size_t size = 16; size <= 4096; size *= 2) {
        void *volatile memory = malloc(size);
        free(memory);
    }
}

bool lb_is_in_allocator(uintptr_t code)
{
    return code - code_start < code_size;
}
