qnes_add_test(numerics_lapacke SOURCES lapacke.c LIBRARIES qnes_numerics)

if(QNES_PRIVATE_NUMERICS AND can_cap_memory)
    qnes_add_test(numerics_scarcity SOURCES scarcity.c LIBRARIES nlopt Threads::Threads)
    target_compile_definitions(numerics_scarcity PRIVATE _DEFAULT_SOURCE)
endif()
