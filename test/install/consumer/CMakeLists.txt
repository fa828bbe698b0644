# A user's project, which knows only the installed package files.
cmake_minimum_required(VERSION 3.20)
project(consumer C)

find_package(NLopt CONFIG REQUIRED)
add_executable(rosenbrock rosenbrock.c)
target_link_libraries(rosenbrock PRIVATE NLopt::nlopt m)

find_package(qnes 0.1 CONFIG REQUIRED)
add_executable(ask_tell ask_tell.c)
target_link_libraries(ask_tell PRIVATE qnes::qnes m)
