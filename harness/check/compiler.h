/* Runs the user's compiler on the source of a plug-in: $CC or cc, and for C++ $CXX or c++. */
#ifndef LB_CHECK_COMPILER_H
#define LB_CHECK_COMPILER_H

#include "base/text.h"

enum lb_build { LB_USUAL_BUILD, LB_INSTRUMENTED_BUILD, LB_PREPROCESSED };

struct lb_built {
    const char *path;    /* of a temporary file, which is removed when the program ends */
    const char *problem; /* or NULL */
};

/* Only the usual build shows the compiler's messages. Ends the program if there is no compiler. */
struct lb_built lb_build(const char *source, lb_strings flags, enum lb_build build);

#endif
