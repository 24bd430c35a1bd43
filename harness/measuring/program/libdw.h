/* The functions that we use of elfutils' libdw. */
#ifndef LB_PROGRAM_LIBDW_H
#define LB_PROGRAM_LIBDW_H

#include "build_info.h"
#include "measuring/program/library.h"

/* Loads libdw, unless that has been tried. Returns NULL, or what to do since there is none. */
const char *lb_load_libdw(void);

#if LB_HAS_LIBDW
#include <elfutils/libdwfl.h>

/* clang-format off */
#define LB_LIBDW_FUNCTIONS(X) \
    X(dwfl_begin) X(dwfl_end) X(dwfl_report_elf) X(dwfl_report_module) X(dwfl_report_end) \
    X(dwfl_standard_find_debuginfo) X(dwfl_module_build_id) X(dwfl_module_addrinfo) \
    X(dwfl_module_addrdie) X(dwfl_module_nextcu) X(dwarf_haspc) X(dwarf_getsrc_die) \
    X(dwarf_linesrc) X(dwarf_lineno) X(dwarf_child) X(dwarf_siblingof) X(dwarf_tag) \
    X(dwarf_attr_integrate) X(dwarf_formstring) X(dwarf_formudata) X(dwarf_getsrcfiles) \
    X(dwarf_filesrc) X(dwfl_addrmodule) X(dwfl_module_info) X(dwfl_module_getelf) \
    X(dwfl_attach_state) X(dwfl_getthread_frames) X(dwfl_frame_pc) \
    X(dwfl_thread_state_registers) X(dwfl_thread_state_register_pc)
/* clang-format on */

struct lb_libdw {
    LB_LIBDW_FUNCTIONS(LB_FUNCTION_POINTER)
};

/* They may be called once the library is loaded. */
extern struct lb_libdw lb_dw;
#endif

#endif
