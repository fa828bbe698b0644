/* What must hold for any file at all. libFuzzer and mutations.c supply the files. */
#include "fuzz.h"

#include "check.h"
#include "run.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size >= TEXT_CAPACITY)
        return 0;
    (void)remove(scratch_path()); /* overwriting would wait for the disk */
    save((const char *)data, size);
    const long rows = count_rows();
    run_plan plan = usual_plan();
    plan.settings.maxeval = 10;
    const run_outcome outcome = run(plan);

    const bool refused = outcome.calls == 0 && outcome.status < QNES_OK;
    if (refused ? !CHECK(outcome.error.message[0] && file_holds((const char *)data, size))
                : !CHECK_EQUAL(count_rows(), (rows > 0 ? rows : 0) + outcome.calls))
        abort();
    return 0;
}
