/* Short names for what gcc and clang offer beyond C11, and three small macros. */
#ifndef LB_SUPPORT_COMPILER_H
#define LB_SUPPORT_COMPILER_H

#define LB_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define LB_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define LB_INLINE static inline __attribute__((always_inline))
#define LB_NOINLINE __attribute__((noinline))
#define LB_UNUSED __attribute__((unused))
#define LB_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))
#define LB_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LB_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LB_MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
