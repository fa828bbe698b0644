# A project of its own, which builds against an installed nlopt-qnes.
cmake_minimum_required(VERSION 3.15)
project(rosenbrock CXX)

find_package(NLopt REQUIRED)
add_executable(rosenbrock rosenbrock.cpp)
target_link_libraries(rosenbrock PRIVATE NLopt::nlopt)
