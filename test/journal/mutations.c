/* A short, seeded run of the fuzz target, for which no fuzzer need be installed. */
#include "check.h"
#include "fuzz.h"
#include "run.h"

enum {
    CASES = 3000,
    LONGEST_CUT = 80 /* about a row */
};

static size_t below(size_t limit)
{
    return (size_t)(uniform() * (double)limit);
}

/* Cuts, repeats or overwrites a piece of the text, and returns its new length. */
static size_t mutate(char *text, size_t length)
{
    static const char letters[] = ",;\t\r\n\" #.-e019h\xFF"; /* and the terminator */
    const size_t at = below(length + 1);
    const size_t piece = below((length - at < LONGEST_CUT ? length - at : LONGEST_CUT) + 1);
    switch (below(3)) {
    case 0:
        memmove(text + at, text + at + piece, length - at - piece);
        return length - piece;
    case 1:
        memmove(text + at + piece, text + at, length - at);
        return length + piece;
    default:
        text[at] = letters[below(sizeof letters)];
        return length;
    }
}

int main(void)
{
    char *fixture = load(FIXTURE);
    char *text = load(FIXTURE);
    long accepted = 0;
    for (int i = 0; i < CASES; i++) {
        size_t length = strlen(fixture);
        memcpy(text, fixture, length + 1);
        for (size_t left = 1 + below(3); left > 0; left--)
            length = mutate(text, length);
        (void)LLVMFuzzerTestOneInput((const uint8_t *)text, length);
        accepted += count_rows() >= 0;
    }
    CHECK_MSG(accepted > CASES / 100 && accepted < CASES / 2, "%ld files accepted", accepted);
    free(fixture);
    free(text);
    return check_summary();
}
