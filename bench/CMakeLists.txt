# The benchmark itself is bench/run. Its guard is a test, which loads libnlopt into Python and so
# cannot run under the sanitizers.
if(BUILD_TESTING AND NOT QNES_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    add_test(NAME benchmark_guard COMMAND ${QNES_PYTHON} -m benchmark.guard
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set(environment OPENBLAS_NUM_THREADS=1 QNES_BENCH_LIBRARY=$<TARGET_FILE:nlopt>
        QNES_BENCH_CACHE=${CMAKE_CURRENT_BINARY_DIR})
    set_tests_properties(benchmark_guard PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
endif()
