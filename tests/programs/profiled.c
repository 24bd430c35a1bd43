/*
 * Runs a command with a ledger, as `profile` does, where lockbench itself is not built. It fails
 * unless the command succeeds, and reads, writes and refusals were counted.
 */
#include <sys/mman.h>

#include "preload/common/board.h"
#include "preload/common/ledger.h"
#include "programs/scenes.h"

int main(int argc, char *argv[])
{
    const int file = memfd_create("ledger", MFD_CLOEXEC);
    EXPECT(argc > 1 && file >= 0 && ftruncate(file, sizeof(struct lb_ledger)) == 0, true);
    struct lb_ledger *ledger =
        mmap(NULL, sizeof(*ledger), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    EXPECT(ledger != MAP_FAILED, true);
    ledger->groups_used = LB_FIRST_GROUP;
    char address[64];
    EXPECT(snprintf(address, sizeof(address), "/proc/%d/fd/%d ledger", getpid(), file) > 0, true);
    OK(setenv(LB_PROFILE_VARIABLE, address, 1));
    const pid_t child = fork();
    if (child == 0)
        _exit(execvp(argv[1], argv + 1));
    await_child(child);
    struct lb_counts total = {0};
    for (uint32_t account = 0; account < lb_accounts_used(ledger); account++) {
        for (uint32_t group = 0; group < ledger->groups_used; group++) {
            const struct lb_counts *counts = &ledger->accounts[account].cells[group].counts;
            total.acquisitions[LB_READ] += counts->acquisitions[LB_READ];
            total.acquisitions[LB_WRITE] += counts->acquisitions[LB_WRITE];
            total.refused += counts->refused;
        }
    }
    EXPECT(total.acquisitions[LB_READ] > 0 && total.acquisitions[LB_WRITE] > 0 && total.refused > 0,
           true);
    return 0;
}
