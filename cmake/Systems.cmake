# What differs between the systems' linkers and loaders.

# In an rpath, the folder of the file that has it.
if(APPLE)
    set(QNES_OWN_FOLDER @loader_path)
else()
    set(QNES_OWN_FOLDER $ORIGIN)
endif()

if(MSVC)
    message(FATAL_ERROR
        "On Windows, build with MinGW-w64, as MSYS2 and Rtools have it: see docs/building.md.")
elseif(WIN32)
    # Windows has no rpath, so the programs lie beside the DLLs, and those hold MinGW's runtime.
    set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    add_link_options(-static)
    # The printf of C99. GCC would still check our own functions' formats by Microsoft's rules.
    add_compile_definitions(__USE_MINGW_ANSI_STDIO=1)
    target_compile_options(qnes_warnings INTERFACE -Wno-format)
endif()

# On Windows, a library that marks no export would export all, its private numerics too. Marks in
# the engine's objects would make libnlopt export them as well, so libqnes is given a list.
function(qnes_limit_exports)
    if(NOT WIN32)
        return()
    endif()
    set(names "")
    foreach(header ${PROJECT_SOURCE_DIR}/include/qnes.h ${PROJECT_SOURCE_DIR}/include/qnes_journal.h)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
        file(READ ${header} text)
        string(REGEX MATCHALL "\nQNES_API[^(;]*" declarations "${text}")
        list(TRANSFORM declarations REPLACE ".*[ *\n](qnes_[a-z0-9_]+)$" "\\1")
        list(APPEND names ${declarations})
    endforeach()
    list(JOIN names "\n" names)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/qnes.def CONTENT "EXPORTS\n${names}\n")
    target_sources(qnes PRIVATE ${PROJECT_BINARY_DIR}/qnes.def)
endfunction()
