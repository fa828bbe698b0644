# Each route to QN-ES, tried with its real client on a fresh installation.
find_program(QNES_CLIENTS_PYTHON python3 HINTS /usr/bin DOC "Python that runs the client tests")
if(NOT TARGET launcher_module OR NOT QNES_CLIENTS_PYTHON)
    message(WARNING "The client tests are left out, since they need python3 and the launcher.")
    return()
endif()

set(prefix ${CMAKE_CURRENT_BINARY_DIR}/prefix)
add_test(NAME clients_install
    COMMAND sh -c "rm -rf \"$2\" && \"$0\" --install \"$1\" --prefix \"$2\""
        ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${prefix})
set_tests_properties(clients_install PROPERTIES FIXTURES_SETUP clients_prefix LABELS clients)

set(environment
    CLIENTS_BUILD=${PROJECT_BINARY_DIR}
    CLIENTS_PREFIX=${prefix}
    CLIENTS_LIBDIR=${CMAKE_INSTALL_LIBDIR}
    CLIENTS_UNPATCHED_NLOPT=${QNES_NLOPT_UNPATCHED}
    OPENBLAS_NUM_THREADS=1
    PYTHONDONTWRITEBYTECODE=1)

# Runs test_<file>.py, or only the given class of it.
function(add_client_test name file)
    add_test(NAME clients_${name}
        COMMAND ${QNES_CLIENTS_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_${file}.py ${ARGN})
    set_tests_properties(clients_${name} PROPERTIES
        FIXTURES_REQUIRED clients_prefix LABELS clients SKIP_RETURN_CODE 77 TIMEOUT 1200
        ENVIRONMENT "${environment}")
endfunction()

add_client_test(launcher launcher)
add_client_test(cpp_fortran compiled)
add_client_test(julia julia)
add_client_test(deb deb)
add_client_test(r_unmodified r Unmodified)
add_client_test(r_patched r Patched)
add_client_test(python_wheel python Wheel)
add_client_test(python_sdist python Sdist)
add_client_test(python_git python Git)
