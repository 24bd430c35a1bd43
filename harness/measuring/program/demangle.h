/* From the names that linkers use to short ones for people. */
#ifndef LB_PROGRAM_DEMANGLE_H
#define LB_PROGRAM_DEMANGLE_H

/* The name of a function of C, C++ or Rust, with its namespaces but with no types. */
const char *lb_plain_function_name(const char *symbol);

#endif
