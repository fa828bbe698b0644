# Defines qnes_numerics: GSL, CBLAS, LAPACKE and libm.
#
# By default they are small private copies, built from source. These start no thread, allocate
# nothing and export nothing, so results do not depend on the number of cores, and a program that
# loads our libraries keeps its own BLAS.
option(QNES_PRIVATE_NUMERICS "Build private numerics; OFF: link the system's tuned libraries" ON)

add_library(qnes_numerics INTERFACE IMPORTED GLOBAL)
# Fused multiply-adds would round differently on ARM, and a journal's points would not recur there.
target_compile_options(qnes_numerics INTERFACE -ffp-contract=off)
add_compile_options(-ffp-contract=off)
if(NOT QNES_PRIVATE_NUMERICS)
    include(${CMAKE_CURRENT_SOURCE_DIR}/System.cmake)
    return()
endif()

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
add_subdirectory(gsl)

add_library(qnes_lapacke STATIC cholesky.c eigen.c householder.c lu.c)
target_include_directories(qnes_lapacke PUBLIC include)
target_link_libraries(qnes_lapacke PUBLIC qnes_gsl PRIVATE qnes_warnings)

target_link_libraries(qnes_numerics INTERFACE qnes_lapacke)
