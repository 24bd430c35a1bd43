/*
 * A program whose locks are OpenSSL 3's, and nearly only read. Each SHA-256 looks its algorithm up.
 * Usage: bench-digests THREADS DIGESTS
 */
#include <openssl/evp.h>
#include <pthread.h>

#include "support/must.h"

enum { MOST_THREADS = 256 };

static void *digest_many(void *share)
{
    const unsigned char message[64] = {0};
    unsigned char digest[EVP_MAX_MD_SIZE];
    for (long left = *(const long *)share; left > 0; left--)
        if (EVP_Digest(message, sizeof(message), digest, NULL, EVP_sha256(), NULL) != 1)
            lb_must_fail("EVP_Digest", EINVAL);
    return NULL;
}

int main(int argc, char *argv[])
{
    const long count = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
    if (count < 1 || count > MOST_THREADS) {
        fputs("usage: bench-digests THREADS DIGESTS\n", stderr);
        return 2;
    }
    long share = strtol(argv[2], NULL, 10) / count;
    pthread_t threads[MOST_THREADS];
    for (long i = 0; i < count; i++)
        LB_MUST(pthread_create(&threads[i], NULL, digest_many, &share));
    for (long i = 0; i < count; i++)
        LB_MUST(pthread_join(threads[i], NULL));
    return 0;
}
