# Compiles for `zig_target` with Zig, which has Clang and the headers and libraries of each system.
find_program(QNES_ZIG NAMES zig python-zig REQUIRED)
set(CMAKE_C_COMPILER ${QNES_ZIG} cc -target ${zig_target})
set(CMAKE_CXX_COMPILER ${QNES_ZIG} c++ -target ${zig_target})
set(CMAKE_C_ARCHIVE_CREATE "${QNES_ZIG} ar qcs <TARGET> <OBJECTS>")
set(CMAKE_C_ARCHIVE_FINISH "")
