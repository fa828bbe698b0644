# Defines qnes_numerics: GSL, LAPACKE, a tuned CBLAS and libm.
#
# Where it can, it links private copies of them, with OpenBLAS held to one thread. The shared
# libraries would not be good guests: OpenBLAS' threads spin against those of the caller, their
# number changes the rounding and can only be set for the whole process, and a preloaded libnlopt
# would hand the program another BLAS than its own.
include(CheckCSourceCompiles)

option(QNES_PRIVATE_NUMERICS "Link private copies of GSL, LAPACKE and OpenBLAS if possible" ON)

find_path(QNES_GSL_INCLUDE_DIR gsl/gsl_rng.h)
find_library(QNES_GSL_LIBRARY gsl)
find_path(QNES_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES lapacke openblas)
find_library(QNES_LAPACKE_LIBRARY NAMES lapacke openblas)
find_path(QNES_CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas)
find_library(QNES_CBLAS_LIBRARY NAMES openblas flexiblas mkl_rt blis)

add_library(qnes_numerics INTERFACE IMPORTED GLOBAL)
set(shared_libraries "")
foreach(part GSL LAPACKE CBLAS)
    if(NOT QNES_${part}_INCLUDE_DIR OR NOT QNES_${part}_LIBRARY)
        message(FATAL_ERROR
            "${part} was not found. Run scripts/install-packages, or set QNES_${part}_INCLUDE_DIR "
            "and QNES_${part}_LIBRARY.")
    endif()
    target_include_directories(qnes_numerics INTERFACE ${QNES_${part}_INCLUDE_DIR})
    list(APPEND shared_libraries ${QNES_${part}_LIBRARY})
endforeach()

list(TRANSFORM shared_libraries REPLACE "\\.so$" ".a" OUTPUT_VARIABLE archives)
find_library(QNES_FORTRAN_RUNTIME libgfortran.so.5) # some of LAPACK's routines call it
if(QNES_FORTRAN_RUNTIME)
    list(APPEND archives ${QNES_FORTRAN_RUNTIME})
endif()
set(private_options
    -Wl,--wrap=openblas_num_threads_env,--exclude-libs=libgsl.a:liblapacke.a:libopenblas.a)

# Sets QNES_NUMERICS_CAN_BE_PRIVATE if the archives exist, fit into a shared library and have the
# function that serial_blas.c replaces.
function(qnes_try_private_numerics)
    foreach(archive IN LISTS archives)
        if(NOT EXISTS ${archive})
            return()
        endif()
    endforeach()
    set(CMAKE_REQUIRED_FLAGS -fPIC)
    set(CMAKE_REQUIRED_LINK_OPTIONS -shared -Wl,--no-undefined ${private_options})
    set(CMAKE_REQUIRED_LIBRARIES ${archives} Threads::Threads m)
    check_c_source_compiles("
        void gsl_rng_alloc(void), LAPACKE_dsyev_work(void), __real_openblas_num_threads_env(void);
        int __wrap_openblas_num_threads_env(void) { return 1; }
        void use(void) { gsl_rng_alloc(), LAPACKE_dsyev_work(), __real_openblas_num_threads_env(); }
        " QNES_NUMERICS_CAN_BE_PRIVATE)
endfunction()

if(QNES_PRIVATE_NUMERICS)
    qnes_try_private_numerics()
endif()
if(QNES_PRIVATE_NUMERICS AND QNES_NUMERICS_CAN_BE_PRIVATE)
    add_library(qnes_serial_blas STATIC ${CMAKE_CURRENT_LIST_DIR}/serial_blas.c)
    set_target_properties(qnes_serial_blas PROPERTIES
        POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
    target_link_libraries(qnes_numerics INTERFACE ${archives} qnes_serial_blas Threads::Threads m)
    target_link_options(qnes_numerics INTERFACE ${private_options})
else()
    # libgsl itself loads the slow gslcblas. The tuned library wins by being a direct dependency.
    message(STATUS "Using the shared GSL, LAPACKE and CBLAS: see docs/building.md about threads")
    target_link_libraries(qnes_numerics INTERFACE ${shared_libraries} m)
endif()
