/* Windows. */
#include "system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

/* getenv would miss what a host with another C runtime has set since it started. */
char *nlopt_qnes_copy_variable(const char *name)
{
    const DWORD size = GetEnvironmentVariableA(name, NULL, 0); /* counts the final null */
    char *value = size > 1 ? calloc(size, 1) : NULL;
    if (value)
        GetEnvironmentVariableA(name, value, size);
    return value;
}

double nlopt_qnes_seconds(void)
{
    LARGE_INTEGER ticks, ticks_per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_per_second);
    return (double)ticks.QuadPart / (double)ticks_per_second.QuadPart;
}

void nlopt_qnes_append_line(const char *path, const char *line)
{
    const DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    HANDLE file = CreateFileA(path, FILE_APPEND_DATA, sharing, NULL, OPEN_EXISTING, 0, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return;
    DWORD written;
    WriteFile(file, line, (DWORD)strlen(line), &written, NULL);
    CloseHandle(file);
}

system_name nlopt_qnes_name_process(void)
{
    FILETIME created = {0}, ended, in_kernel, in_user;
    GetProcessTimes(GetCurrentProcess(), &created, &ended, &in_kernel, &in_user);
    system_name name;
    snprintf(name.letters, sizeof name.letters, "%lu-%lx%08lx", GetCurrentProcessId(),
             created.dwHighDateTime, created.dwLowDateTime);
    return name;
}

system_name nlopt_qnes_name_thread(void)
{
    system_name name;
    snprintf(name.letters, sizeof name.letters, "%lu", GetCurrentThreadId());
    return name;
}

bool nlopt_qnes_is_in_loaded_file(const void *code)
{
    const DWORD how =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE module;
    return GetModuleHandleExA(how, code, &module) != 0;
}
