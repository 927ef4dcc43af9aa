# A project of its own, built against an installed sqk:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18)
project(sqk_examples LANGUAGES C)

find_package(sqk 1 REQUIRED)
add_executable(from_file from_file.c)
target_link_libraries(from_file PRIVATE sqk::sqk)
add_executable(from_rows from_rows.c)
target_link_libraries(from_rows PRIVATE sqk::sqk)

# The PETSc that sqk was built with.
find_package(PkgConfig REQUIRED)
pkg_search_module(PETSC IMPORTED_TARGET PETSc petsc)
if(PETSC_FOUND)
  add_executable(from_petsc from_petsc.c)
  target_link_libraries(from_petsc PRIVATE sqk::sqk PkgConfig::PETSC)
endif()
