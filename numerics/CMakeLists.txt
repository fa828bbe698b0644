# Defines qnes_numerics: the system's GSL, LAPACKE, BLAS and libm.
#
# Linked privately, their static archives become a hidden part of our libraries. They then start no
# thread and share nothing between threads, and a program that loads us keeps its own BLAS.
if(APPLE) # Homebrew has no archive of a BLAS without threads
    set(has_archives OFF)
    list(APPEND CMAKE_PREFIX_PATH /opt/homebrew/opt/openblas /usr/local/opt/openblas)
else()
    set(has_archives ON)
endif()
option(QNES_PRIVATE_NUMERICS "Link GSL, LAPACKE and BLAS statically; OFF: shared" ${has_archives})

add_library(qnes_numerics INTERFACE IMPORTED GLOBAL)
# Our own arithmetic rounds alike on every processor, with fused multiply-adds or without.
target_compile_options(qnes_numerics INTERFACE -ffp-contract=off)

find_path(QNES_GSL_INCLUDE_DIR gsl/gsl_rng.h)
find_path(QNES_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke openblas)
foreach(part GSL LAPACKE)
    if(NOT QNES_${part}_INCLUDE_DIR)
        message(FATAL_ERROR "The headers of ${part} were not found. Run "
            "`scripts/install-packages build`, or see docs/building.md for other systems.")
    endif()
    target_include_directories(qnes_numerics INTERFACE ${QNES_${part}_INCLUDE_DIR})
endforeach()
target_include_directories(qnes_numerics INTERFACE include)

if(QNES_PRIVATE_NUMERICS)
    include(${CMAKE_CURRENT_SOURCE_DIR}/Private.cmake)
else()
    include(${CMAKE_CURRENT_SOURCE_DIR}/Shared.cmake)
endif()
target_link_libraries(qnes_numerics INTERFACE m)
