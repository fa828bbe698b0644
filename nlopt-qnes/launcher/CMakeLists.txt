# The nlopt-qnes command, and the module that it puts into glibc's dynamic loader.
include(CheckSymbolExists)
set(CMAKE_REQUIRED_DEFINITIONS -D_GNU_SOURCE)
check_symbol_exists(LAV_CURRENT link.h QNES_HAVE_LOADER_AUDIT)
if(NOT QNES_HAVE_LOADER_AUDIT OR NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
    message(STATUS "The nlopt-qnes command needs Linux with glibc. Here it will only say so.")
    add_executable(launcher elsewhere.c)
    set_target_properties(launcher PROPERTIES
        OUTPUT_NAME nlopt-qnes RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    install(TARGETS launcher)
    return()
endif()

# The loader cannot host a sanitizer's runtime.
set_directory_properties(PROPERTIES COMPILE_OPTIONS "" LINK_OPTIONS "")

add_library(launcher_common OBJECT library.c)
set_target_properties(launcher_common PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_definitions(launcher_common PUBLIC _GNU_SOURCE)
target_link_libraries(launcher_common PUBLIC qnes_warnings)

add_library(launcher_module MODULE loader.c static_tls.c)
set_target_properties(launcher_module PROPERTIES PREFIX "" OUTPUT_NAME nlopt-qnes-loader)
target_link_libraries(launcher_module PRIVATE launcher_common ${CMAKE_DL_LIBS})

add_executable(launcher
    comparison.c diagnosis.c environment.c input.c journal.c main.c process.c report.c scratch.c)
set_target_properties(launcher PROPERTIES
    OUTPUT_NAME nlopt-qnes RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_include_directories(launcher SYSTEM PRIVATE ${nlopt_SOURCE_DIR}/src/api)
target_compile_definitions(launcher PRIVATE
    LAUNCHER_VERSION="${PROJECT_VERSION}"
    FORK_NLOPT_VERSION="${version}"
    FORK_FILE="$<TARGET_SONAME_FILE_NAME:nlopt>"
    MODULE_FILE="$<TARGET_FILE_NAME:launcher_module>"
    INSTALLED_LIBRARIES="$<IF:$<BOOL:${SKBUILD}>,.,${bin_to_lib}>")
target_link_libraries(launcher PRIVATE launcher_common ${CMAKE_DL_LIBS})
add_dependencies(launcher launcher_module nlopt)

install(TARGETS launcher launcher_module LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
