# `cpack` builds a Debian package. The fork has the file names of the distribution's NLopt, so it
# goes under a prefix that no loader or compiler searches, and only the command is on the PATH.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX /opt/${PROJECT_NAME})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/LinkCommand.cmake)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_PACKAGE_NAME ${PROJECT_NAME})
set(CPACK_PACKAGE_VERSION ${PROJECT_VERSION})
set(CPACK_PACKAGE_CONTACT "The ${PROJECT_NAME} project" CACHE STRING "Maintainer of the .deb")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "NLopt with the Quasi-Newton Evolution Strategy")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "NLopt ${QNES_NLOPT_VERSION} with a derivative-free algorithm that stands in for NEWUOA and
BOBYQA, and the nlopt-qnes command, which runs unmodified programs on it.")
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

# NLopt has written a configuration of its own by now, which this one replaces.
include(CPack)
