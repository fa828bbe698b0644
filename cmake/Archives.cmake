# Obtains pinned source archives: from the cache, else from upstream, else from Debian.
# Also a command:  cmake -DARCHIVE=nloptr-2.2.1 -DOUTPUT=FILE -P cmake/Archives.cmake
cmake_minimum_required(VERSION 3.20)

# An archive's DEBIAN is a suite, a source package and, if that only carries it, its path there.
function(qnes_pin_archive name)
    cmake_parse_arguments(PARSE_ARGV 1 pin "" "URL" "SHA256;DEBIAN")
    foreach(field SHA256 URL DEBIAN)
        set(${name}_${field} "${pin_${field}}" PARENT_SCOPE)
    endforeach()
endfunction()

qnes_pin_archive(nlopt-2.7.1
    SHA256 db88232fa5cef0ff6e39943fc63ab6074208831dc0031cf1545f6ecd31ae2a1a
    URL https://github.com/stevengj/nlopt/archive/refs/tags/v2.7.1.tar.gz
    DEBIAN bookworm nlopt)
qnes_pin_archive(nlopt-2.10.0
    SHA256 506f83a9e778ad4f204446e99509cb2bdf5539de8beccc260a014bd560237be1
    URL https://github.com/stevengj/nlopt/archive/refs/tags/v2.10.0.tar.gz
    DEBIAN trixie r-cran-nloptr nloptr/src/nlopt-src.tar.gz)
qnes_pin_archive(nlopt-2.11.0
    SHA256 53e552d83e9294d67db37f0f4a23f15933a9ef698485301a18b98b40004cf0de
    URL https://github.com/stevengj/nlopt/archive/refs/tags/v2.11.0.tar.gz)
qnes_pin_archive(nloptr-2.2.1
    SHA256 76ba40750b475c8b1ad6a86c9e05f0c1746af16d965235ff9293953920aed7f4
    URL https://cran.r-project.org/src/contrib/nloptr_2.2.1.tar.gz
    DEBIAN trixie r-cran-nloptr)

set(QNES_SILENCE_SECONDS 10) # a server that sends nothing for this long is given up

if(NOT "$ENV{XDG_CACHE_HOME}" STREQUAL "")
    set(QNES_ARCHIVE_CACHE "$ENV{XDG_CACHE_HOME}/nlopt-qnes")
elseif(CMAKE_HOST_WIN32)
    file(TO_CMAKE_PATH "$ENV{LOCALAPPDATA}/nlopt-qnes" QNES_ARCHIVE_CACHE)
else()
    set(QNES_ARCHIVE_CACHE "$ENV{HOME}/.cache/nlopt-qnes")
endif()

function(qnes_archive_is_genuine name file result)
    set(${result} OFF PARENT_SCOPE)
    if(EXISTS "${file}")
        file(SHA256 "${file}" hash)
        if(hash IN_LIST ${name}_SHA256)
            set(${result} ON PARENT_SCOPE)
        endif()
    endif()
endfunction()

# Each route leaves what it got at ${folder}/archive, or else sets `fault`.
function(qnes_download_from_upstream name folder)
    set(url "${${name}_URL}")
    if(NOT "$ENV{NLOPT_QNES_MIRROR}" STREQUAL "")
        set(url "$ENV{NLOPT_QNES_MIRROR}/${name}.tar.gz")
    endif()
    file(DOWNLOAD "${url}" "${folder}/archive"
        INACTIVITY_TIMEOUT ${QNES_SILENCE_SECONDS} TIMEOUT 120 TLS_VERIFY ON STATUS status)
    list(POP_FRONT status code)
    if(code)
        set(fault "${url}: ${status}" PARENT_SCOPE)
    endif()
endfunction()

function(qnes_download_from_debian name folder)
    set(source ${${name}_DEBIAN})
    if(NOT source)
        set(fault "it has no source package of this release" PARENT_SCOPE)
        return()
    endif()
    list(POP_FRONT source suite package member)
    execute_process(
        COMMAND sh ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../scripts/debian-download
            "${folder}" ${suite} source ${package}
        OUTPUT_QUIET ERROR_VARIABLE errors ERROR_STRIP_TRAILING_WHITESPACE)
    file(GLOB tarball "${folder}/*.orig.tar.gz")
    if(tarball AND member)
        file(ARCHIVE_EXTRACT INPUT "${tarball}" DESTINATION "${folder}")
        set(tarball "${folder}/${member}")
    endif()
    if(EXISTS "${tarball}")
        file(RENAME "${tarball}" "${folder}/archive")
    else()
        set(fault "no ${package} from ${suite}. ${errors}" PARENT_SCOPE)
    endif()
endfunction()

# Sets `result` to the archive's path, or to "" if the cache has no genuine copy.
function(qnes_find_cached_archive name result)
    set(cached "${QNES_ARCHIVE_CACHE}/${name}.tar.gz")
    qnes_archive_is_genuine(${name} "${cached}" genuine)
    if(NOT genuine)
        set(cached "")
    endif()
    set(${result} "${cached}" PARENT_SCOPE)
endfunction()

# Puts the archive into the cache, or appends to `archive_faults` why each route failed.
function(qnes_download_archive name)
    message(NOTICE "Downloading ${name} into ${QNES_ARCHIVE_CACHE}")
    string(RANDOM unique)
    set(folder "${QNES_ARCHIVE_CACHE}/download-${unique}")
    foreach(route upstream Debian)
        set(fault "")
        file(MAKE_DIRECTORY "${folder}")
        cmake_language(CALL qnes_download_from_${route} ${name} "${folder}")
        qnes_archive_is_genuine(${name} "${folder}/archive" genuine)
        if(genuine)
            file(RENAME "${folder}/archive" "${QNES_ARCHIVE_CACHE}/${name}.tar.gz")
        elseif(NOT fault)
            set(fault "the file does not have the pinned SHA-256")
        endif()
        file(REMOVE_RECURSE "${folder}")
        if(genuine)
            return()
        endif()
        string(APPEND archive_faults "  ${name} from ${route}: ${fault}\n")
    endforeach()
    set(archive_faults "${archive_faults}" PARENT_SCOPE)
endfunction()

# Sets `result` to the first of NAMES that is cached, or else to the first that can be downloaded.
function(qnes_obtain_archive result)
    cmake_parse_arguments(PARSE_ARGV 1 "" "" "ADVICE" "NAMES")
    set(archive_faults "")
    foreach(may_download OFF ON)
        foreach(name IN LISTS _NAMES)
            if(may_download)
                qnes_download_archive(${name})
            endif()
            qnes_find_cached_archive(${name} path)
            if(path)
                set(${result} "${path}" PARENT_SCOPE)
                return()
            endif()
        endforeach()
    endforeach()
    list(GET _NAMES 0 name)
    message(FATAL_ERROR
        "The source could not be had:\n${archive_faults}"
        "Download ${${name}_URL} by other means and save it as "
        "${QNES_ARCHIVE_CACHE}/${name}.tar.gz. ${_ADVICE}")
endfunction()

if(CMAKE_SCRIPT_MODE_FILE STREQUAL CMAKE_CURRENT_LIST_FILE)
    if(NOT ${ARCHIVE}_SHA256 OR NOT OUTPUT)
        message(FATAL_ERROR "Give -DARCHIVE, a name that this file pins, and -DOUTPUT.")
    endif()
    qnes_obtain_archive(path NAMES ${ARCHIVE})
    configure_file("${path}" "${OUTPUT}" COPYONLY)
endif()
