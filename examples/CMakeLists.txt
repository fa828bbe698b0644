# The examples in C. test/clients builds and runs those in the other languages.

add_executable(demo demo/demo.c)
target_link_libraries(demo PRIVATE nlopt nist qnes_warnings m)

if(NOT BUILD_TESTING)
    set_target_properties(demo PROPERTIES EXCLUDE_FROM_ALL ON)
    return()
endif()

function(qnes_expect_output test pattern)
    set_tests_properties(${test} PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}"
        FAIL_REGULAR_EXPRESSION "Sanitizer|runtime error")
endfunction()

add_test(NAME example_demo COMMAND demo)
qnes_expect_output(example_demo
    "QN-ES +reached [^\n]* 18 of 18 fits[^\n]*\nQN-ES, residuals reached [^\n]* 18 of 18 fits")

qnes_add_test(example_rosenbrock SOURCES c/rosenbrock.c LIBRARIES nlopt)
qnes_expect_output(example_rosenbrock "minimum at \\(1.00000, 1.00000\\)")

qnes_add_test(example_constraints SOURCES c/constraints.c LIBRARIES nlopt)
qnes_expect_output(example_constraints "minimum 0.54433 at \\(0.33333, 0.29630\\)")

qnes_add_test(example_residuals SOURCES c/residuals.c LIBRARIES nlopt)
qnes_expect_output(example_residuals "most 0.4042, half at 0.5392")

qnes_add_test(example_batch SOURCES c/batch.c LIBRARIES nlopt)
qnes_expect_output(example_batch "minimum at \\(1.0000, 2.0000\\)")

qnes_add_test(example_ask_tell SOURCES c/ask_tell.c LIBRARIES qnes)
qnes_expect_output(example_ask_tell "minimum at \\(1.00000, 1.00000\\): converged")

# For a normal sample of m values, the standard errors are deviation / sqrt(m) and / sqrt(2 m).
qnes_add_test(example_expensive SOURCES c/expensive.c LIBRARIES nlopt)
qnes_expect_output(example_expensive "mean 5.000 \\+- 0.707, deviation 2.000 \\+- 0.500")

# With a journal, the second run resumes the first.
add_test(NAME example_journal_clean COMMAND ${CMAKE_COMMAND} -E rm -f expensive.csv)
add_test(NAME example_journal_first COMMAND example_expensive expensive.csv)
add_test(NAME example_journal COMMAND example_expensive expensive.csv)
set_tests_properties(example_journal_clean PROPERTIES FIXTURES_SETUP no_journal)
set_tests_properties(example_journal_first PROPERTIES FIXTURES_REQUIRED no_journal
    FIXTURES_SETUP full_journal)
set_tests_properties(example_journal PROPERTIES FIXTURES_REQUIRED full_journal)
qnes_expect_output(example_journal "mean 5.000 \\+- 0.707.*calls of the objective: 1[^0-9]")

if(NOT QNES_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    find_package(MPI COMPONENTS C)
endif()
if(MPI_C_FOUND)
    add_executable(example_mpi c/mpi.c)
    target_link_libraries(example_mpi PRIVATE qnes MPI::MPI_C qnes_warnings m)
    add_test(NAME example_mpi
        COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3 $<TARGET_FILE:example_mpi>)
    qnes_expect_output(example_mpi "3 ranks: minimum at \\(1.00000, ..., 1.00000\\)")
    # Open MPI in a container: as root, on fewer cores than ranks, and over shared memory alone.
    set_property(TEST example_mpi PROPERTY ENVIRONMENT
        OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
        OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
        OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo)
endif()
