#include "engine/zipf.h"

#include <math.h>
#include <stdlib.h>

static uint64_t entry(uint32_t alias, double keep)
{
    return (uint64_t)alias << 32 | (uint32_t)(fmax(keep, 0) * UINT32_MAX);
}

uint64_t *lb_zipf_table(uint32_t count, double exponent)
{
    uint64_t *table = calloc(count, sizeof(*table));
    double *share = calloc(count, sizeof(*share));
    if (!table || !share) {
        free(table);
        free(share);
        return NULL;
    }
    double total = 0;
    for (uint32_t rank = 0; rank < count; rank++)
        total += share[rank] = pow(rank + 1.0, -exponent);
    for (uint32_t rank = 0; rank < count; rank++)
        share[rank] *= count / total;

    /*
     * Probabilities fall with rank, so the donor index only rises. A donor that is used up is
     * topped up later in its turn.
     */
    uint32_t donor = 0;
    while (donor + 1 < count && share[donor + 1] >= 1)
        donor++;
    for (uint32_t rank = count - 1; rank > 0; rank--) {
        while (donor > 0 && (donor >= rank || share[donor] < 1))
            donor--;
        const double keep = fmin(share[rank], 1);
        table[rank] = entry(donor, keep);
        share[donor] -= 1 - keep;
    }
    table[0] = entry(0, 1);
    free(share);
    return table;
}
