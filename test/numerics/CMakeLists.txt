qnes_add_test(numerics_lapacke SOURCES lapacke.c LIBRARIES qnes_numerics)
qnes_add_test(numerics_large SOURCES large.c
    LIBRARIES qnes_numerics Threads::Threads $<$<BOOL:${MINGW}>:pthread>)

if(QNES_PRIVATE_NUMERICS AND can_cap_memory)
    qnes_add_test(numerics_scarcity SOURCES scarcity.c LIBRARIES nlopt qnes Threads::Threads)
    target_compile_definitions(numerics_scarcity PRIVATE _DEFAULT_SOURCE)

    list(JOIN QNES_LINKED_ARCHIVES : archives)
    add_test(NAME numerics_symbols COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/symbols
        ${archives} $<TARGET_FILE:nlopt> $<TARGET_FILE:qnes>)
endif()
