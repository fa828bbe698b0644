# macOS on x86-64, with conda-forge's libraries. Nothing on Linux can run the result.
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_SYSTEM_VERSION 22.0.0) # of the kernel of macOS 13
set(zig_target x86_64-macos)
include(${CMAKE_CURRENT_LIST_DIR}/Zig.cmake)
