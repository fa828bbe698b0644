# install_notices(FOLDER [OPTIONS...]) installs the notices of all that the libraries embed, as
# their licences ask. They are taken from the downloaded sources.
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

    if(QNES_PRIVATE_NUMERICS)
        install(FILES ${QNES_GSL_SOURCE}/COPYING DESTINATION ${folder} RENAME GSL ${ARGN})
        install(FILES ${QNES_GSL_SOURCE}/AUTHORS DESTINATION ${folder} RENAME GSL-authors ${ARGN})
    endif()
    if(MINGW)
        install_mingw_notices(${folder} ${ARGN})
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
