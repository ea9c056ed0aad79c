# cmake -S . -B build -Dcde_DIR="$(cde config --cmake-dir)" && cmake --build build
cmake_minimum_required(VERSION 3.15)
project(can LANGUAGES CXX)

find_package(cde 0.1 CONFIG REQUIRED)
set(CDE_TARGET cde::cde CACHE STRING "cde::cde for the shared library, or cde::static")

add_executable(can can.cpp)
target_compile_features(can PRIVATE cxx_std_11)
target_link_libraries(can PRIVATE ${CDE_TARGET})
