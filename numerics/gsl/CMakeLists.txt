# Defines qnes_gsl: the files of GSL that the engine and its tests call, from a downloaded release.
# To call another function of GSL, add its file here.
set(kernels asum axpy copy dot gemm gemv ger nrm2 rot rotg scal spmv spr swap symm symv syr syr2
    syr2k syrk tpmv tpsv trmm trmv trsm trsv)
list(TRANSFORM kernels REPLACE ".+" "cblas/d\\0.c")
set(others cblas/idamax.c err/error.c err/stream.c
    randist/flat.c randist/gauss.c randist/gausszig.c randist/sphere.c
    rng/inline.c rng/mt.c rng/rng.c rng/taus.c sort/sortvecind.c
    statistics/mean.c statistics/median.c statistics/select.c statistics/variance.c
    sys/infnan.c sys/fdiv.c sys/pow_int.c)

include(Archives)
set(release gsl-2.8)
set(tree ${CMAKE_CURRENT_BINARY_DIR}/${release})
set(QNES_GSL_SOURCE ${tree} CACHE INTERNAL "")
if(NOT EXISTS ${tree}/gsl/unpacked)
    qnes_obtain_archive(archive NAMES ${release}
        ADVICE "Or link the system's libraries, with -DQNES_PRIVATE_NUMERICS=OFF.")
    file(ARCHIVE_EXTRACT INPUT ${archive} DESTINATION ${CMAKE_CURRENT_BINARY_DIR}
        PATTERNS */*.c */*.h */AUTHORS */COPYING)
    file(GLOB headers ${tree}/gsl_*.h ${tree}/*/gsl_*.h)
    file(COPY ${headers} DESTINATION ${tree}/gsl)
    file(TOUCH ${tree}/gsl/unpacked)
endif()
list(TRANSFORM kernels PREPEND ${tree}/)
list(TRANSFORM others PREPEND ${tree}/)

add_library(qnes_gsl STATIC ${kernels} ${others} xerbla.c)
target_include_directories(qnes_gsl SYSTEM PUBLIC ${tree} PRIVATE .)
target_compile_options(qnes_gsl PRIVATE -ffunction-sections -fdata-sections)
target_link_libraries(qnes_gsl PUBLIC m)
if(APPLE)
    target_link_options(qnes_gsl INTERFACE LINKER:-dead_strip)
else()
    target_link_options(qnes_gsl INTERFACE LINKER:--gc-sections)
endif()
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND NOT APPLE) # GCC does not hide a function that has clones
    target_link_options(qnes_gsl INTERFACE LINKER:--exclude-libs=libqnes_gsl.a)
endif()

# The kernels are plain loops, which the compiler may vectorise only if it may reorder their sums.
# The order must not depend on where an array lies, or a run would not repeat.
set(vectorise -fassociative-math -fno-signed-zeros -fno-trapping-math)
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    list(APPEND vectorise --param=vect-max-peeling-for-alignment=0
        -funroll-loops -fvariable-expansion-in-unroller)
endif()
if(NOT QNES_SANITIZE) # the loader chooses a clone before a sanitizer has started
    list(APPEND vectorise -include ${CMAKE_CURRENT_SOURCE_DIR}/clones.h)
endif()
set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS "${vectorise}")
