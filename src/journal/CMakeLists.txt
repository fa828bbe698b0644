set(journal_sources cells.c file.c format.c open.c parse.c problem.c read.c replay.c report.c
                    write.c)
target_sources(qnes_objects PRIVATE ${journal_sources})

# POSIX and BSD calls (uselocale, flock, madvise), which strict C11 hides.
set_source_files_properties(${journal_sources} TARGET_DIRECTORY qnes_objects
                            PROPERTIES COMPILE_DEFINITIONS _DEFAULT_SOURCE)

find_package(Threads REQUIRED)
target_link_libraries(qnes_objects PUBLIC ${CMAKE_THREAD_LIBS_INIT})
