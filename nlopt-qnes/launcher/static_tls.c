/* Under an auditing module, glibc sizes static thread-local storage before it has seen the
 * program's libraries, and gives up if they need more. Ample room for all programs will not do, as
 * it comes out of each thread's stack. So a process that finds too little starts over with more,
 * before any of its own code has run. */
#include "loader.h"

#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

static char **program_arguments;
static size_t needed;

/* glibc hands a constructor the arguments of main. */
__attribute__((constructor)) static void keep_arguments(int count, char **arguments)
{
    (void)count;
    program_arguments = arguments;
}

static bool read_at(int file, void *target, size_t size, size_t offset)
{
    return pread(file, target, size, (off_t)offset) == (ssize_t)size;
}

static bool asks_for_static_tls(int file, const ElfW(Phdr) * dynamic)
{
    ElfW(Dyn) entry;
    for (size_t at = 0; at < dynamic->p_filesz; at += sizeof entry)
        if (read_at(file, &entry, sizeof entry, dynamic->p_offset + at) && entry.d_tag == DT_FLAGS)
            return entry.d_un.d_val & DF_STATIC_TLS;
    return false;
}

static size_t static_tls_of(int file)
{
    ElfW(Ehdr) header;
    if (!read_at(file, &header, sizeof header, 0))
        return 0;
    ElfW(Phdr) segment, dynamic = {0};
    size_t size = 0;
    for (size_t i = 0; i < header.e_phnum; i++) {
        if (!read_at(file, &segment, sizeof segment, header.e_phoff + i * sizeof segment))
            return 0;
        if (segment.p_type == PT_TLS)
            size = segment.p_memsz + segment.p_align;
        if (segment.p_type == PT_DYNAMIC)
            dynamic = segment;
    }
    return size > 0 && asks_for_static_tls(file, &dynamic) ? size : 0;
}

/* Returns only on failure, which the loader will then report in its own way. */
static void start_over(size_t room)
{
    const char *others = getenv("GLIBC_TUNABLES");
    char *tunables = NULL;
    char *bytes = NULL;
    char program[PATH_MAX];
    if (realpath("/proc/self/exe", program) && asprintf(&bytes, "%zu", room) > 0 &&
        asprintf(&tunables, "%s:" TLS_TUNABLE "=%s", others ? others : "", bytes) > 0 &&
        setenv(TLS_VARIABLE, bytes, 1) == 0 && setenv("GLIBC_TUNABLES", tunables, 1) == 0)
        execv(program, program_arguments);
}

void make_room_for_tls(const char *library)
{
    const char *room = getenv(TLS_VARIABLE);
    const bool loader_was_the_command = getauxval(AT_BASE) == 0; /* and has cut the arguments */
    int file = room && !loader_was_the_command ? open(library, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return;
    needed += static_tls_of(file);
    close(file);

    const int decimal = 10;
    const size_t spare = 2048; /* for libraries opened later: more than glibc's own default */
    if (needed > strtoul(room, NULL, decimal))
        start_over(needed + spare);
}
