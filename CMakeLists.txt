cmake_minimum_required(VERSION 3.18)
project(sqk VERSION 1.1.0 LANGUAGES C DESCRIPTION "Proved optima and certified bounds for the quadratic knapsack problem")

option(SQK_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SQK_WERROR "Treat warnings as errors" OFF)
option(SQK_TESTS "Build the tests, if cmocka is found" ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -fno-math-errno -ffp-contract=fast -fopenmp-simd $<$<BOOL:${SQK_WERROR}>:-Werror>)
if(SQK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -g -O1)
  add_link_options(-fsanitize=address,undefined)
endif()

# The unit tests link the objects, whose names the shared library hides.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.c)
list(REMOVE_ITEM library_sources ${command_sources})
add_library(sqk_objects OBJECT ${library_sources})
target_include_directories(sqk_objects PUBLIC include src)
target_compile_definitions(sqk_objects PRIVATE SQK_VERSION="${PROJECT_VERSION}")
target_link_libraries(sqk_objects PUBLIC sqk_dependencies)

add_library(sqk SHARED $<TARGET_OBJECTS:sqk_objects>)
target_include_directories(sqk PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(sqk PUBLIC MPI::MPI_C PRIVATE sqk_dependencies)
set_target_properties(sqk PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                                     LINK_DEPENDS ${PROJECT_SOURCE_DIR}/cmake/exports.map)
target_link_options(sqk PRIVATE -Wl,--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)

add_executable(sqk_command ${command_sources})
target_include_directories(sqk_command PRIVATE src)
target_link_libraries(sqk_command PRIVATE sqk m)
set_target_properties(sqk_command PROPERTIES OUTPUT_NAME sqk)

add_executable(sqk_kernels benchmarks/kernels.c)
target_link_libraries(sqk_kernels PRIVATE sqk_objects ${CMAKE_DL_LIBS})

add_executable(sqk_tabu benchmarks/tabu.c)

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(SQK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
