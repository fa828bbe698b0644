# Gives qnes_numerics the static archives of GSL, LAPACKE and a BLAS, and what they need from us.
set(QNES_BLAS "" CACHE STRING "The private BLAS: OpenBLAS or reference; empty: the first that links")

# Debian's libopenblas.a, liblapack.a and libblas.a are links to whichever package was preferred.
find_library(QNES_GSL_ARCHIVE libgsl.a)
find_library(QNES_LAPACKE_ARCHIVE liblapacke.a)
find_library(QNES_OPENBLAS_ARCHIVE NAMES openblas-serial/libopenblas.a libopenblas.a)
find_library(QNES_LAPACK_ARCHIVE NAMES liblapack_pic.a liblapack.a)
find_library(QNES_BLAS_ARCHIVE NAMES blas/libblas.a libblas.a)
find_library(QNES_CBLAS_ARCHIVE NAMES libcblas.a blas/libblas.a libblas.a)

set(OpenBLAS_archives ${QNES_OPENBLAS_ARCHIVE})
set(OpenBLAS_sources fortran.c openblas_kernels.c openblas_scratch.c)
# nodelete: a thread that ends after dlclose still calls our code, to free its scratch memory.
set(OpenBLAS_options -Wl,--wrap=getenv -Wl,-z,nodelete -pthread)
set(reference_archives ${QNES_LAPACK_ARCHIVE} ${QNES_CBLAS_ARCHIVE} ${QNES_BLAS_ARCHIVE})
set(reference_sources fortran.c)

# Sets `fault` to why probe.c does not link with this BLAS. An OpenBLAS with threads does not: its
# thread pool needs the file that openblas_scratch.c replaces.
function(qnes_try_blas blas)
    set(archives ${QNES_GSL_ARCHIVE} ${QNES_LAPACKE_ARCHIVE} ${${blas}_archives})
    set(missing ${archives})
    list(FILTER missing INCLUDE REGEX "-NOTFOUND$")
    list(TRANSFORM missing REPLACE "-NOTFOUND$" "")
    if(missing)
        list(JOIN missing ", " missing)
        set(fault "not found: ${missing}" PARENT_SCOPE)
        return()
    endif()
    list(TRANSFORM ${blas}_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE sources)
    set(folders ${CMAKE_CURRENT_SOURCE_DIR}/include ${QNES_GSL_INCLUDE_DIR} ${QNES_LAPACKE_INCLUDE_DIR})
    string(TOUPPER ${blas} name)
    try_compile(links ${CMAKE_CURRENT_BINARY_DIR}/probe
        SOURCES ${CMAKE_CURRENT_SOURCE_DIR}/probe.c ${sources}
        CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${folders}" COMPILE_DEFINITIONS -DQNES_PRIVATE_${name}
        LINK_OPTIONS ${${blas}_options} LINK_LIBRARIES ${archives} m OUTPUT_VARIABLE log)
    set(fault "" PARENT_SCOPE)
    if(NOT links)
        file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${blas}.log "${log}")
        set(fault "it does not link; see ${CMAKE_CURRENT_BINARY_DIR}/${blas}.log" PARENT_SCOPE)
    endif()
    unset(links CACHE)
endfunction()

set(candidates OpenBLAS reference)
if(QNES_BLAS IN_LIST candidates)
    set(candidates ${QNES_BLAS})
elseif(QNES_BLAS)
    message(FATAL_ERROR "QNES_BLAS is ${QNES_BLAS}. Give OpenBLAS, reference or nothing.")
endif()
set(faults "")
foreach(candidate IN LISTS candidates)
    qnes_try_blas(${candidate})
    if(NOT fault)
        set(blas ${candidate})
        break()
    endif()
    string(APPEND faults "  with ${candidate}: ${fault}\n")
endforeach()
if(fault)
    message(FATAL_ERROR "GSL, LAPACKE and a BLAS cannot be linked statically:\n${faults}"
        "Run `scripts/install-packages build`, or link shared libraries with "
        "-DQNES_PRIVATE_NUMERICS=OFF.")
elseif(faults)
    message(NOTICE "Linking the slower reference BLAS, for want of a serial OpenBLAS.\n${faults}")
endif()
set(archives ${QNES_GSL_ARCHIVE} ${QNES_LAPACKE_ARCHIVE} ${${blas}_archives})
set(QNES_LINKED_BLAS ${blas} PARENT_SCOPE)
set(QNES_LINKED_ARCHIVES ${archives} PARENT_SCOPE)

# As objects, not as an archive, these come before the libraries' own versions of their functions.
add_library(qnes_numerics_support OBJECT ${${blas}_sources})
set_target_properties(qnes_numerics_support PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(qnes_numerics_support PRIVATE include)
target_compile_definitions(qnes_numerics_support PRIVATE QNES_PRIVATE_$<UPPER_CASE:${blas}>)
target_link_libraries(qnes_numerics_support PRIVATE qnes_warnings)

target_compile_definitions(qnes_numerics INTERFACE QNES_PRIVATE_$<UPPER_CASE:${blas}>)
target_link_libraries(qnes_numerics INTERFACE
    $<TARGET_OBJECTS:qnes_numerics_support> qnes_numerics_support ${archives})
target_link_options(qnes_numerics INTERFACE ${${blas}_options})

include(CheckLinkerFlag)
check_linker_flag(C LINKER:--exclude-libs=ALL QNES_LINKER_HIDES_ARCHIVES)
if(QNES_LINKER_HIDES_ARCHIVES)
    list(TRANSFORM archives REPLACE ".*/" "LINKER:--exclude-libs=" OUTPUT_VARIABLE hide)
    target_link_options(qnes_numerics INTERFACE ${hide} LINKER:--gc-sections)
else()
    message(NOTICE "This linker cannot hide GSL, LAPACKE and the BLAS, so they will be exported.")
endif()
