# Linux on x86-64 with musl, as in Alpine. Debian's package of musl runs the tests.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(zig_target x86_64-linux-musl)
include(${CMAKE_CURRENT_LIST_DIR}/Zig.cmake)
set(CMAKE_CROSSCOMPILING_EMULATOR env)

# Zig's stand-in for musl gives variables such as optarg and optind one address. A program that is
# not position-independent would copy them as one.
set(CMAKE_C_FLAGS_INIT -fPIC)
set(CMAKE_CXX_FLAGS_INIT -fPIC)

# Debian's static BLAS can go into a library only if its symbols cannot be replaced from outside.
set(CMAKE_SHARED_LINKER_FLAGS_INIT -Wl,-Bsymbolic)
