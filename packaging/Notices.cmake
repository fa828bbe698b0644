# install_notices(FOLDER [OPTIONS...]) installs the notices of all that the libraries embed, as
# their licences ask. They are taken from NLopt's source, and from the system's packages.
function(install_notices folder)
    install(FILES ${nlopt_SOURCE_DIR}/COPYING DESTINATION ${folder} RENAME NLopt ${ARGN})
    file(GLOB notices ${nlopt_SOURCE_DIR}/src/algs/*/COPY*)
    foreach(notice IN LISTS notices)
        cmake_path(GET notice PARENT_PATH algorithm)
        cmake_path(GET algorithm FILENAME algorithm)
        install(FILES ${notice} DESTINATION ${folder} RENAME NLopt-${algorithm} ${ARGN})
    endforeach()

    # The Mersenne Twister has its notice only in the comment at its head.
    file(READ ${nlopt_SOURCE_DIR}/src/util/mt19937ar.c source)
    string(REGEX MATCH "Copyright[^*]*" notice "${source}")
    file(CONFIGURE OUTPUT NLopt-mt19937ar CONTENT "@notice@" @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/NLopt-mt19937ar DESTINATION ${folder} ${ARGN})

    # A wheel is given copies of the shared libraries that it needs.
    if(QNES_PRIVATE_NUMERICS OR SKBUILD)
        install_package_notice(${folder} GSL libgsl-dev ${ARGN})
        install_package_notice(${folder} LAPACK liblapacke-dev ${ARGN})
    endif()
    if(QNES_LINKED_BLAS STREQUAL OpenBLAS OR (SKBUILD AND QNES_CBLAS_LIBRARY MATCHES openblas))
        install_package_notice(${folder} OpenBLAS libopenblas-serial-dev ${ARGN})
    endif()
    if(MINGW)
        install_mingw_notices(${folder} ${ARGN})
    endif()
endfunction()

# Debian keeps a notice under the package's name; Fedora and MSYS2 under the library's.
function(install_package_notice folder library debian_package)
    string(TOLOWER ${library} name)
    find_file(QNES_${library}_NOTICE NAMES copyright LICENSE COPYING NO_DEFAULT_PATH
        PATHS ${QNES_GSL_INCLUDE_DIR}/../share
        PATH_SUFFIXES doc/${debian_package} licenses/${name} licenses/${library} doc/${name})
    if(QNES_${library}_NOTICE)
        file(REAL_PATH ${QNES_${library}_NOTICE} notice)
        install(FILES ${notice} DESTINATION ${folder} RENAME ${library} ${ARGN})
    else()
        message(WARNING "The notice of ${library} was not found. If you pass the libraries on, "
            "give its file as QNES_${library}_NOTICE.")
    endif()
endfunction()

# MinGW's runtime and threads are linked statically. MSYS2 and Debian keep their notices here.
function(install_mingw_notices folder)
    cmake_path(GET CMAKE_C_COMPILER PARENT_PATH tools)
    file(GLOB notices ${tools}/../share/doc/mingw-w64-common/copyright
        ${tools}/../share/licenses/crt/COPYING* ${tools}/../share/licenses/*winpthread*/COPYING)
    if(NOT notices)
        message(WARNING "MinGW's notices were not found. Add them if you pass the DLLs on.")
    endif()
    foreach(notice IN LISTS notices)
        cmake_path(GET notice PARENT_PATH part)
        cmake_path(GET part FILENAME part)
        install(FILES ${notice} DESTINATION ${folder}/${part} ${ARGN})
    endforeach()
endfunction()
