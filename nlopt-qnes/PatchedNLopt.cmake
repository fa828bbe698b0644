# Makes two copies of NLopt's source in the build tree: as it came, and with the hooks.
include(Archives)

set(NLOPT_DOWNLOADABLE 2.11.0 2.10.0 2.7.1)

# Programs that are already installed can only use a libnlopt with the soname of the system's.
function(qnes_default_nlopt_archives result)
    find_file(QNES_SYSTEM_NLOPT_0 libnlopt.so.0 NO_DEFAULT_PATH
        PATHS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
    if(QNES_SYSTEM_NLOPT_0 AND NOT SKBUILD)
        set(${result} nlopt-2.7.1 PARENT_SCOPE)
    else()
        set(${result} nlopt-2.10.0 PARENT_SCOPE)
    endif()
endfunction()

function(qnes_check_nlopt_version version)
    if(version MATCHES "^2\\.9(\\.|$)")
        set(reason ": the 2.9 releases renumbered the algorithms")
    elseif(version MATCHES "^2\\.(7\\.1|1[01]\\.[0-9]+)$")
        return()
    endif()
    message(FATAL_ERROR
        "NLopt ${version} is not supported${reason}. Use 2.7.1, 2.10 or 2.11, for example with "
        "-DNLOPT_SOURCE= -DNLOPT_VERSION=2.10.0.")
endfunction()

# Sets `result` to the folder or tarball that NLOPT_SOURCE and NLOPT_VERSION select.
function(qnes_locate_nlopt result)
    if(NLOPT_SOURCE)
        get_filename_component(source "${NLOPT_SOURCE}" ABSOLUTE BASE_DIR "${PROJECT_SOURCE_DIR}")
        if(NOT EXISTS "${source}")
            message(FATAL_ERROR
                "NLOPT_SOURCE names ${source}, which does not exist. Give a folder or a tarball of "
                "NLopt's source, or -DNLOPT_SOURCE= to download it.")
        endif()
        set(${result} "${source}" PARENT_SCOPE)
        return()
    endif()

    if(NLOPT_VERSION)
        qnes_check_nlopt_version(${NLOPT_VERSION})
        if(NOT NLOPT_VERSION IN_LIST NLOPT_DOWNLOADABLE)
            list(JOIN NLOPT_DOWNLOADABLE ", " choices)
            message(FATAL_ERROR
                "No hash is pinned for NLopt ${NLOPT_VERSION}. Choose one of ${choices}, or give "
                "its source with -DNLOPT_SOURCE=DIR_OR_TARBALL.")
        endif()
        set(names nlopt-${NLOPT_VERSION})
    else()
        qnes_default_nlopt_archives(names)
    endif()
    qnes_obtain_archive(source NAMES ${names}
        ADVICE "Or give a copy of NLopt's source with -DNLOPT_SOURCE=DIR_OR_TARBALL.")
    set(${result} "${source}" PARENT_SCOPE)
endfunction()

function(qnes_unpack_nlopt source destination)
    file(REMOVE_RECURSE "${destination}" "${destination}.unpacked")
    if(NOT IS_DIRECTORY "${source}")
        file(MAKE_DIRECTORY "${destination}.unpacked")
        execute_process(COMMAND ${CMAKE_COMMAND} -E tar xf "${source}"
            WORKING_DIRECTORY "${destination}.unpacked" OUTPUT_QUIET ERROR_QUIET)
        set(tree "${destination}.unpacked")
        if(NOT EXISTS "${tree}/CMakeLists.txt")
            file(GLOB tree "${tree}/*")
        endif()
    else()
        set(tree "${source}")
    endif()
    if(NOT EXISTS "${tree}/src/api/nlopt.h" OR NOT EXISTS "${tree}/CMakeLists.txt")
        message(FATAL_ERROR
            "${source} is not NLopt's source: it has no src/api/nlopt.h beside a CMakeLists.txt. "
            "Give another NLOPT_SOURCE, or -DNLOPT_SOURCE= to download it.")
    endif()
    file(COPY "${tree}/" DESTINATION "${destination}" NO_SOURCE_PERMISSIONS
        PATTERN .git EXCLUDE PATTERN doc EXCLUDE PATTERN CMakeFiles EXCLUDE)
    file(REMOVE_RECURSE "${destination}.unpacked")
endfunction()

function(qnes_read_nlopt_version tree result)
    file(STRINGS "${tree}/CMakeLists.txt" lines REGEX "set *\\(NLOPT_(MAJOR|MINOR|BUGFIX)_VERSION")
    string(REGEX MATCHALL "[0-9]+" numbers "${lines}")
    list(JOIN numbers . version)
    if(NOT version)
        set(version "of an unknown version")
    endif()
    qnes_check_nlopt_version("${version}")
    if(NLOPT_VERSION AND NOT NLOPT_VERSION STREQUAL version)
        message(FATAL_ERROR
            "NLOPT_SOURCE holds NLopt ${version}, but NLOPT_VERSION is ${NLOPT_VERSION}. "
            "Clear one of them.")
    endif()
    set(${result} ${version} PARENT_SCOPE)
endfunction()

function(qnes_patch_nlopt tree version)
    find_program(QNES_PATCH patch REQUIRED)
    file(GLOB own_patch ${PROJECT_SOURCE_DIR}/patches/nlopt-${version}.patch)
    foreach(patch ${own_patch} ${PROJECT_SOURCE_DIR}/patches/nlopt.patch)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${patch}")
        execute_process(
            COMMAND ${QNES_PATCH} -p1 --forward --batch --fuzz=0 --no-backup-if-mismatch
                -i "${patch}"
            WORKING_DIRECTORY "${tree}" RESULT_VARIABLE failed OUTPUT_VARIABLE log ERROR_VARIABLE log)
        if(failed)
            message(FATAL_ERROR
                "${patch} does not apply to this copy of NLopt ${version}. Give an unmodified "
                "release as NLOPT_SOURCE, or -DNLOPT_SOURCE= to download one.\n${log}")
        endif()
    endforeach()
endfunction()

# Makes `destination` a copy of `tree`. A file gets a new time if and only if it has changed, so
# that configuring again rebuilds what it must and no more.
function(qnes_update_tree tree destination)
    file(GLOB_RECURSE files RELATIVE "${tree}" "${tree}/*")
    file(GLOB_RECURSE obsolete RELATIVE "${destination}" "${destination}/*")
    list(REMOVE_ITEM obsolete ${files})
    foreach(file IN LISTS obsolete)
        file(REMOVE "${destination}/${file}")
    endforeach()
    foreach(file IN LISTS files)
        set(old_hash "")
        if(EXISTS "${destination}/${file}")
            file(SHA256 "${destination}/${file}" old_hash)
        endif()
        file(SHA256 "${tree}/${file}" new_hash)
        if(NOT new_hash STREQUAL old_hash)
            get_filename_component(folder "${destination}/${file}" DIRECTORY)
            file(REMOVE "${destination}/${file}")
            file(COPY "${tree}/${file}" DESTINATION "${folder}")
            file(TOUCH "${destination}/${file}")
        endif()
    endforeach()
endfunction()

function(qnes_prepare_nlopt unpatched patched version_result)
    set(staging "${patched}.staging")
    qnes_locate_nlopt(source)
    qnes_unpack_nlopt("${source}" "${staging}")
    qnes_read_nlopt_version("${staging}" version)
    qnes_update_tree("${staging}" "${unpatched}")
    qnes_patch_nlopt("${staging}" ${version})
    qnes_update_tree("${staging}" "${patched}")
    file(REMOVE_RECURSE "${staging}")
    set(${version_result} ${version} PARENT_SCOPE)
endfunction()
