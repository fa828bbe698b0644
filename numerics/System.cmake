# Gives qnes_numerics the system's shared GSL, LAPACKE and a tuned CBLAS.
find_path(QNES_GSL_INCLUDE_DIR gsl/gsl_rng.h)
find_library(QNES_GSL_LIBRARY gsl)
find_path(QNES_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke openblas)
find_library(QNES_LAPACKE_LIBRARY NAMES lapacke openblas)
find_path(QNES_CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas)
find_library(QNES_CBLAS_LIBRARY NAMES openblas flexiblas mkl_rt blis)

# libgsl itself loads the slow gslcblas. The tuned library wins by being a direct dependency.
foreach(part GSL LAPACKE CBLAS)
    if(NOT QNES_${part}_INCLUDE_DIR OR NOT QNES_${part}_LIBRARY)
        message(FATAL_ERROR
            "${part} was not found. Run `scripts/install-packages tuned`, or set "
            "QNES_${part}_INCLUDE_DIR and QNES_${part}_LIBRARY.")
    endif()
    target_include_directories(qnes_numerics INTERFACE ${QNES_${part}_INCLUDE_DIR})
    target_link_libraries(qnes_numerics INTERFACE ${QNES_${part}_LIBRARY})
endforeach()
target_link_libraries(qnes_numerics INTERFACE m)
