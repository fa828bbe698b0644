add_library(probe STATIC probe.c)
target_link_libraries(probe PUBLIC nlopt PRIVATE test_support $<$<BOOL:${MINGW}>:pthread>)

foreach(topic options stopping local redirect constraints linear residuals)
    qnes_add_test(contract_${topic} SOURCES ${topic}.c LIBRARIES probe)
endforeach()
qnes_add_test(contract_nist SOURCES nist.c LIBRARIES nist)

if(QNES_PRIVATE_NUMERICS AND QNES_LINKER_HIDES_ARCHIVES AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    qnes_add_test(contract_guest SOURCES guest.c LIBRARIES probe ${CMAKE_DL_LIBS})
    target_compile_definitions(contract_guest PRIVATE _GNU_SOURCE)
    set_tests_properties(contract_guest PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=2)
endif()

qnes_add_test(contract_parallel SOURCES parallel.c LIBRARIES probe Threads::Threads)
qnes_add_test(contract_series SOURCES series.c LIBRARIES probe Threads::Threads)
qnes_add_test(contract_extras SOURCES extras.c LIBRARIES probe)
target_compile_definitions(contract_extras PRIVATE
    FOREIGN_JOURNAL="${PROJECT_SOURCE_DIR}/test/journal/version-1.csv")
qnes_add_test(contract_bindings SOURCES bindings.cpp LIBRARIES probe)

if(QNES_SANITIZE OR CMAKE_CROSSCOMPILING)
    return()
endif()

add_test(NAME contract_manual COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual)
add_test(NAME contract_foreign_callback
    COMMAND ${QNES_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/foreign_callback.py $<TARGET_FILE:nlopt>)

include(ExternalProject)
set(unpatched_build ${CMAKE_CURRENT_BINARY_DIR}/unpatched-${QNES_NLOPT_VERSION})
set(unpatched_options -DBUILD_SHARED_LIBS=OFF -DCMAKE_POLICY_VERSION_MINIMUM=3.5)
foreach(part CXX PYTHON OCTAVE MATLAB GUILE JAVA SWIG TESTS)
    list(APPEND unpatched_options -DNLOPT_${part}=OFF)
endforeach()
foreach(setting BUILD_TYPE C_COMPILER C_FLAGS C_STANDARD)
    list(APPEND unpatched_options "-DCMAKE_${setting}=${CMAKE_${setting}}")
endforeach()
ExternalProject_Add(nlopt_unpatched
    SOURCE_DIR ${QNES_NLOPT_UNPATCHED} BINARY_DIR ${unpatched_build}
    CMAKE_ARGS ${unpatched_options} INSTALL_COMMAND ""
    BUILD_BYPRODUCTS ${unpatched_build}/libnlopt.a
    LOG_CONFIGURE ON LOG_BUILD ON LOG_OUTPUT_ON_FAILURE ON)

add_executable(trace_unpatched trace.c)
add_dependencies(trace_unpatched nlopt_unpatched)
target_include_directories(trace_unpatched PRIVATE ${QNES_NLOPT_UNPATCHED}/src/api)
target_link_libraries(trace_unpatched PRIVATE ${unpatched_build}/libnlopt.a test_support)
add_executable(trace_patched trace.c)
target_link_libraries(trace_patched PRIVATE nlopt test_support)
add_test(NAME contract_other_algorithms_unchanged
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/same-output
        $<TARGET_FILE:trace_patched> $<TARGET_FILE:trace_unpatched>)
