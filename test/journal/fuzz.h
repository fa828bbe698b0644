#ifndef QNES_TEST_JOURNAL_FUZZ_H
#define QNES_TEST_JOURNAL_FUZZ_H

#include <stddef.h>
#include <stdint.h>

/* Reads and resumes the bytes as a journal. Aborts if a promise is broken. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
