/* Stands in for locks/support/thread_id.h. */
#ifndef LB_SUPPORT_THREAD_ID_H
#define LB_SUPPORT_THREAD_ID_H

#include <pthread.h>

#include "support/compiler.h"
#include "support/seam.h"

#define lb_thread_id() ((pid_t)model_thread() + 1)
#define lb_quick_thread_id lb_thread_id
#define lb_is_only_thread() false

#endif
