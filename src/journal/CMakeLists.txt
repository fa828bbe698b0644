set(journal_sources cells.c contents.c file.c format.c header.c leg.c lines.c open.c problem.c
                    read.c replay.c report.c row.c system_posix.c system_windows.c verify.c
                    write.c)
target_sources(qnes_objects PRIVATE ${journal_sources})

# POSIX and BSD calls (flock, madvise), which strict C11 hides; files past 2 GB; and under MinGW,
# the printf and strtod of C99, which spell and read every double exactly.
set_source_files_properties(${journal_sources} TARGET_DIRECTORY qnes_objects PROPERTIES
    COMPILE_DEFINITIONS "_DEFAULT_SOURCE;_FILE_OFFSET_BITS=64;__USE_MINGW_ANSI_STDIO=1")

if(NOT WIN32)
    find_package(Threads REQUIRED)
    target_link_libraries(qnes_objects PUBLIC ${CMAKE_THREAD_LIBS_INIT})
endif()
