# Finds the libraries and gathers them in the target sqk_dependencies.
find_package(PkgConfig REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Threads REQUIRED)

# sqk hands its own arrays of doubles to PETSc, so other scalars would fail deep in the build, or at run time.
function(require_real_double_petsc)
  find_file(PETSC_CONFIGURATION petscconf.h HINTS ${PETSC_INCLUDE_DIRS}
            NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH REQUIRED)
  file(STRINGS "${PETSC_CONFIGURATION}" scalars REGEX "^#define PETSC_USE_(COMPLEX|REAL_[A-Z0-9_]+) ")
  if(scalars MATCHES "PETSC_USE_COMPLEX")
    set(fault "has complex scalars")
  elseif(NOT scalars MATCHES "PETSC_USE_REAL_DOUBLE")
    set(fault "is not in double precision")
  else()
    return()
  endif()
  message(FATAL_ERROR "The PETSc of ${PETSC_CONFIGURATION} ${fault}. sqk needs one configured with "
                      "--with-scalar-type=real --with-precision=double. Set PETSC_DIR, PETSC_ARCH and SLEPC_DIR to "
                      "such a build, and start again in an empty build folder.")
endfunction()

# A site's modules name their PETSc and SLEPc by these variables.
foreach(root "$ENV{PETSC_DIR}" "$ENV{SLEPC_DIR}")
  if(root)
    set(ENV{PKG_CONFIG_PATH} "${root}/$ENV{PETSC_ARCH}/lib/pkgconfig:${root}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endif()
endforeach()
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc petsc)
require_real_double_petsc()
pkg_search_module(SLEPC REQUIRED IMPORTED_TARGET SLEPc slepc)
include(${CMAKE_CURRENT_LIST_DIR}/Hdf5.cmake)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)
# libcsv comes with neither a pkg-config file nor a CMake package.
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

add_library(sqk_dependencies INTERFACE)
target_include_directories(sqk_dependencies SYSTEM INTERFACE ${CSV_INCLUDE_DIR})
target_link_libraries(sqk_dependencies INTERFACE
  PkgConfig::SLEPC PkgConfig::PETSC sqk_hdf5 PkgConfig::JANSSON PkgConfig::UTF8PROC ${CSV_LIBRARY}
  ZLIB::ZLIB LAPACK::LAPACK MPI::MPI_C Threads::Threads m)
