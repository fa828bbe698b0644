# The build tree has the layout of an install, and an install can be moved as a whole.

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS)
    message(FATAL_ERROR "nlopt-qnes builds shared libraries only. Leave BUILD_SHARED_LIBS on.")
endif()

set(CMAKE_INSTALL_LIBDIR lib CACHE STRING "Folder of the libraries, relative to the prefix")
include(GNUInstallDirs)

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
