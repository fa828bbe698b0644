# The fork: NLopt's own `nlopt` target, with the adapter and the engine added to it.

include(${CMAKE_CURRENT_SOURCE_DIR}/PatchedNLopt.cmake)
set(unpatched ${CMAKE_CURRENT_BINARY_DIR}/unpatched)
set(patched ${CMAKE_CURRENT_BINARY_DIR}/patched)
qnes_prepare_nlopt(${unpatched} ${patched} version)
set(QNES_NLOPT_VERSION ${version} PARENT_SCOPE)
set(QNES_NLOPT_UNPATCHED ${unpatched} PARENT_SCOPE)

foreach(binding PYTHON OCTAVE MATLAB GUILE JAVA)
    option(NLOPT_${binding} "Build NLopt's binding for this language" OFF)
endforeach()
set(CMAKE_POLICY_DEFAULT_CMP0077 NEW) # lets NLOPT_TESTS decide NLopt's option
set(CMAKE_POLICY_VERSION_MINIMUM 3.5) # lets CMake 4 read NLopt 2.7.1
set(CMAKE_WARN_DEPRECATED OFF)
if(BUILD_TESTING AND NOT QNES_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
    set(NLOPT_TESTS ON)
else()
    set(NLOPT_TESTS OFF)
endif()
add_subdirectory(${patched} nlopt)
set(CMAKE_INSTALL_RPATH "") # NLopt has put one for its bindings into the cache

add_library(nlopt_qnes_adapter OBJECT
    constraints.c crew.c ending.c evaluate.c extras.c linear.c nested.c objective.c optimize.c
    parameters.c redirect.c report.c run.c series.c settings.c
    system/$<IF:$<BOOL:${WIN32}>,windows,posix>.c)
set_target_properties(nlopt_qnes_adapter PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(nlopt_qnes_adapter PRIVATE . ${PROJECT_SOURCE_DIR}/include)
target_include_directories(nlopt_qnes_adapter SYSTEM PRIVATE
    ${patched}/src/api ${patched}/src/util ${nlopt_BINARY_DIR})
target_compile_definitions(nlopt_qnes_adapter PRIVATE _GNU_SOURCE NLOPT_DLL NLOPT_DLL_EXPORT)
target_compile_options(nlopt_qnes_adapter PRIVATE -fexceptions) # for the cleanup in run.c
target_link_libraries(nlopt_qnes_adapter PRIVATE qnes_warnings)

# libnlopt holds a private copy of the engine, so that it is one file that can be preloaded.
# The property adds private dependencies whichever signature NLopt's target_link_libraries used.
target_sources(nlopt PRIVATE $<TARGET_OBJECTS:nlopt_qnes_adapter> $<TARGET_OBJECTS:qnes_objects>)
set_property(TARGET nlopt APPEND PROPERTY LINK_LIBRARIES
    qnes_numerics Threads::Threads $<$<BOOL:${MINGW}>:pthread> ${CMAKE_DL_LIBS})

# On Windows and macOS, each symbol is bound to its library anyway.
if(NOT WIN32 AND NOT APPLE)
    target_link_options(nlopt PRIVATE
        LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()
target_include_directories(nlopt PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(nlopt PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)

# NEWUOA_BOUND solves its subproblems by nlopt_optimize. They are not the user's optimisations,
# so they are neither redirected nor reported.
set_property(SOURCE ${patched}/src/algs/newuoa/newuoa.c TARGET_DIRECTORY nlopt
    APPEND PROPERTY COMPILE_DEFINITIONS nlopt_optimize=nlopt_optimize_builtin)

# NLopt's translations from Fortran offset their pointers in ways that UBSan rejects.
if(QNES_SANITIZE MATCHES undefined)
    target_compile_options(nlopt PRIVATE -fno-sanitize=undefined)
endif()

# Since 2.10, NLopt writes the Fortran constants only where it is given a Fortran compiler.
if(NOT TARGET generate-fortran)
    execute_process(
        COMMAND ${CMAKE_COMMAND} -DAPI_SOURCE_DIR=${patched}/src/api
            -P ${patched}/cmake/generate-fortran.cmake
        WORKING_DIRECTORY ${nlopt_BINARY_DIR} COMMAND_ERROR_IS_FATAL ANY)
    install(FILES ${nlopt_BINARY_DIR}/nlopt.f TYPE INCLUDE)
endif()

add_subdirectory(launcher)
