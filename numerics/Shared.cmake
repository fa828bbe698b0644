# Gives qnes_numerics the shared GSL, LAPACKE and CBLAS.
find_library(QNES_CBLAS_LIBRARY NAMES openblas flexiblas mkl_rt blis cblas blas)
find_library(QNES_LAPACKE_LIBRARY NAMES lapacke openblas)
find_library(QNES_GSL_LIBRARY gsl)

# libgsl itself loads the slow gslcblas. The tuned library wins by being a direct dependency.
foreach(part CBLAS LAPACKE GSL)
    if(NOT QNES_${part}_LIBRARY)
        message(FATAL_ERROR "${part} was not found. Run `scripts/install-packages build`, or set "
            "QNES_${part}_LIBRARY.")
    endif()
    target_link_libraries(qnes_numerics INTERFACE ${QNES_${part}_LIBRARY})
endforeach()

file(REAL_PATH ${QNES_CBLAS_LIBRARY} cblas)
if(cblas MATCHES openblas-serial)
    message(WARNING "${cblas} gives wrong results if two threads call it. Install "
        "libopenblas-pthread-dev, or link privately.")
endif()
