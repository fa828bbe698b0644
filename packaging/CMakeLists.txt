# The licences of what the libraries embed ask to be passed on with them.
function(install_notices)
    install(FILES ${nlopt_SOURCE_DIR}/COPYING RENAME NLopt ${ARGN})
    foreach(library gsl lapacke openblas)
        file(REAL_PATH /usr/share/doc/lib${library}-dev/copyright notice)
        install(FILES ${notice} RENAME ${library} OPTIONAL ${ARGN})
    endforeach()
endfunction()

if(SKBUILD)
    include(${CMAKE_CURRENT_SOURCE_DIR}/Wheel.cmake)
else()
    include(${CMAKE_CURRENT_SOURCE_DIR}/Deb.cmake)
endif()
