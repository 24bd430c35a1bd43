#include "measuring/catalog/code.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <link.h>

#include "base/file.h"
#include "engine/random.h"

static lb_strings measured;

static int add_object(struct dl_phdr_info *object, LB_UNUSED size_t size, void *context)
{
    lb_strings *files = context;
    LB_PUSH(*files, lb_duplicate(object->dlpi_name));
    return 0;
}

lb_strings lb_loaded_objects(void)
{
    lb_strings files = {0};
    (void)dl_iterate_phdr(add_object, &files); /* it returns what add_object does */
    return files;
}

void lb_count_file_as_measured(const char *path)
{
    lb_add_once(&measured, path);
}

void lb_count_as_measured(lb_strings earlier)
{
    const lb_strings now = lb_loaded_objects();
    for (size_t i = 0; i < now.count; i++)
        if (!lb_contains(earlier, now.at[i]))
            lb_count_file_as_measured(now.at[i]);
}

/* It need only tell honest builds apart, so it is no cryptographic hash. */
static const char *hash_of(const char *path)
{
    size_t length;
    char *bytes = lb_read_file(path, &length);
    if (!bytes)
        return "unknown";
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += sizeof(hash)) {
        uint64_t word = 0;
        memcpy(&word, bytes + at, LB_MIN(sizeof(word), length - at));
        hash = lb_subseed(hash, word);
    }
    lb_pool_free(bytes);
    return lb_format("%016" PRIx64, hash);
}

static json_t *describe_file(const char *name, const char *path)
{
    json_t *file = json_object();
    lb_json_set(file, "file", lb_json_string(name));
    lb_json_set(file, "hash", lb_json_string(hash_of(path)));
    return file;
}

json_t *lb_describe_code(void)
{
    /* The first is always the C library's. LD_PRELOAD may have replaced the others. */
    static const char *const symbols[] = {"gnu_get_libc_version",
                                          "pthread_rwlock_rdlock",
                                          "pthread_mutex_lock",
                                          "pthread_spin_lock",
                                          "pthread_cond_wait",
                                          "sem_wait",
                                          "malloc"};
    lb_strings paths = {0};
    for (size_t i = 0; i < LB_COUNT(symbols); i++) {
        Dl_info owner;
        if (dladdr(dlsym(RTLD_NEXT, symbols[i]), &owner) && owner.dli_fname)
            lb_add_once(&paths, owner.dli_fname);
    }
    for (size_t i = 0; i < measured.count; i++)
        lb_add_once(&paths, measured.at[i]);
    json_t *code = json_array();
    lb_json_append(code, describe_file("lockbench", "/proc/self/exe"));
    for (size_t i = 0; i < paths.count; i++)
        lb_json_append(code, describe_file(basename(paths.at[i]), paths.at[i]));
    return code;
}
