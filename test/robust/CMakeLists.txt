find_package(Threads REQUIRED)

add_library(robust_support STATIC
    cases.c feasibility.c options.c problem.c random_problem.c run.c shapes.c solvers.c tally.c
    trials.c verdict.c isolate_$<IF:$<BOOL:${WIN32}>,windows,posix>.c)
target_link_libraries(robust_support PUBLIC test_support nlopt qnes_numerics)
target_compile_definitions(robust_support PUBLIC _DEFAULT_SOURCE)
add_library(robust_drivers STATIC drive.c planted.c simulation.c)
target_link_libraries(robust_drivers PUBLIC robust_support qnes)
# A row of a table leaves out the members that are zero.
set_source_files_properties(cases.c test_constraints.c test_linear.c test_odd_constraints.c
    test_residuals.c PROPERTIES COMPILE_OPTIONS -Wno-missing-field-initializers)

qnes_add_test(robust_cases SOURCES test_cases.c LIBRARIES robust_support)
qnes_add_test(robust_properties SOURCES test_properties.c LIBRARIES robust_support)
qnes_add_test(robust_ask_tell SOURCES test_ask_tell.c LIBRARIES robust_support qnes)
qnes_add_test(robust_traps SOURCES test_traps.c LIBRARIES robust_drivers nist)
foreach(topic rough constraints odd_constraints linear lagrangian residuals)
    qnes_add_test(robust_${topic} SOURCES test_${topic}.c LIBRARIES robust_drivers)
endforeach()
qnes_add_test(robust_threads SOURCES test_threads.c LIBRARIES robust_support Threads::Threads)
qnes_add_test(robust_callbacks SOURCES test_callbacks.c LIBRARIES robust_support)
qnes_add_test(robust_exceptions SOURCES test_exceptions.cpp LIBRARIES nlopt)
qnes_add_test(robust_limits SOURCES test_limits.c LIBRARIES robust_support)

# heap.c takes the place of glibc's allocator, as the sanitizers do.
include(CheckFunctionExists)
check_function_exists(__libc_memalign HAVE_GLIBC_ALLOCATOR)
if(HAVE_GLIBC_ALLOCATOR AND NOT QNES_SANITIZE)
    qnes_add_test(robust_memory SOURCES test_memory.c heap.c LIBRARIES robust_support)
endif()

# These maintain the docs and hunt for faults. They need POSIX.
if(WIN32)
    return()
endif()
add_executable(robust_write_table write_table.c)
target_link_libraries(robust_write_table PRIVATE robust_support)

add_custom_target(robustness_table USES_TERMINAL
    COMMAND robust_write_table ${PROJECT_SOURCE_DIR}/docs/robustness.md)
add_custom_target(robustness_soak USES_TERMINAL
    COMMAND robust_properties guarantees --seeds 100000)
