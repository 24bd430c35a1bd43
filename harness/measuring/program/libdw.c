#include "measuring/program/libdw.h"

#if LB_HAS_LIBDW
#include <stddef.h>

struct lb_libdw lb_dw;

const char *lb_load_libdw(void)
{
    static const char *const names[] = {LB_LIBDW_FUNCTIONS(LB_FUNCTION_NAME) NULL};
    static bool is_tried;
    static bool is_whole;
    if (!is_tried)
        is_whole = lb_load_functions("libdw.so.1", names, &lb_dw);
    is_tried = true;
    return is_whole ? NULL : "install libdw1";
}

#else

const char *lb_load_libdw(void)
{
    return "install libdw-dev and build lockbench again";
}

#endif
