# Installs the engine, and the package files of both libraries. NLopt installs the rest of its own.
include(CMakePackageConfigHelpers)

install(DIRECTORY include/ TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)

# The rpath names only dependencies in unusual places. It is the same in the build tree, where CMake
# would otherwise pad it with empty entries, which stand for the working folder.
set_target_properties(nlopt qnes PROPERTIES
    INSTALL_RPATH "" INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/qnes)
install(TARGETS qnes EXPORT qnes INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT qnes NAMESPACE qnes:: FILE qnesConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(qnesConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/qnesConfigVersion.cmake DESTINATION ${package_folder})

function(qnes_write_pkg_config folder library version description)
    set(installed_folder ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
    file(RELATIVE_PATH to_include ${installed_folder} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    configure_file(cmake/library.pc.in ${folder}/${library}.pc @ONLY)
endfunction()

qnes_write_pkg_config(${PROJECT_BINARY_DIR} qnes ${PROJECT_VERSION}
    "The QN-ES minimiser, driven by ask and tell")
install(FILES ${PROJECT_BINARY_DIR}/qnes.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Replaces the file that NLopt wrote and will install, which is fixed to one prefix.
qnes_write_pkg_config(${nlopt_BINARY_DIR} nlopt ${QNES_NLOPT_VERSION} "NLopt with QN-ES")
