qnes_add_test(numerics_lapacke SOURCES lapacke.c LIBRARIES qnes_numerics)

# The sanitizers need far more address space than this test allows.
if(QNES_PRIVATE_NUMERICS AND CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT QNES_SANITIZE
        AND NOT CMAKE_CROSSCOMPILING)
    qnes_add_test(numerics_scarcity SOURCES scarcity.c LIBRARIES nlopt Threads::Threads)
    target_compile_definitions(numerics_scarcity PRIVATE _DEFAULT_SOURCE)
endif()
