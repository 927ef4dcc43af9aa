# find_package(sqk) gives the target sqk::sqk. The project must have the language C enabled.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS C)
include("${CMAKE_CURRENT_LIST_DIR}/sqkTargets.cmake")
