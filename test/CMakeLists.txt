add_library(test_support INTERFACE)
target_include_directories(test_support INTERFACE support)
target_link_libraries(test_support INTERFACE qnes_warnings m)

# Only Linux limits a process's address space. Sanitizers reserve terabytes, and QEMU ignores it.
set(can_cap_memory 0)
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT QNES_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    set(can_cap_memory 1)
endif()
string(REGEX MATCH "^qemu" qemu "${CMAKE_CROSSCOMPILING_EMULATOR}")
target_compile_definitions(test_support INTERFACE
    CAN_CAP_MEMORY=${can_cap_memory} UNDER_QEMU=$<BOOL:${qemu}>)

# qnes_add_test(NAME SOURCES ... [LIBRARIES ...] [ARGS ...]) builds the program NAME and runs it as
# the test NAME. Its label, "native", selects it in the sanitizer builds. Exit status 77 skips it.
function(qnes_add_test name)
    cmake_parse_arguments(PARSE_ARGV 1 test "" "" "SOURCES;LIBRARIES;ARGS")
    add_executable(${name} ${test_SOURCES})
    target_link_libraries(${name} PRIVATE test_support ${test_LIBRARIES})
    add_test(NAME ${name} COMMAND ${name} ${test_ARGS})
    set_tests_properties(${name} PROPERTIES
        LABELS native SKIP_RETURN_CODE 77 TIMEOUT 1200 ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endfunction()

add_subdirectory(numerics)
add_subdirectory(engine)
add_subdirectory(contract)
add_subdirectory(robust)
add_subdirectory(journal)

# These load the libraries into programs that were not built with the sanitizers, or for the target.
if(NOT QNES_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    add_subdirectory(install)
    add_subdirectory(python)
    add_subdirectory(clients)
endif()
