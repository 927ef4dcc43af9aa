# Finds the libraries and gathers them in the target sqk_dependencies.
find_package(PkgConfig REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)

# A site's modules name their PETSc and SLEPc by these variables.
foreach(root "$ENV{PETSC_DIR}" "$ENV{SLEPC_DIR}")
  if(root)
    set(ENV{PKG_CONFIG_PATH} "${root}/$ENV{PETSC_ARCH}/lib/pkgconfig:${root}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
  endif()
endforeach()
pkg_search_module(PETSC REQUIRED IMPORTED_TARGET PETSc petsc)
pkg_search_module(SLEPC REQUIRED IMPORTED_TARGET SLEPc slepc)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
# libcsv comes with neither a pkg-config file nor a CMake package.
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

add_library(sqk_dependencies INTERFACE)
target_include_directories(sqk_dependencies SYSTEM INTERFACE ${CSV_INCLUDE_DIR})
target_link_libraries(sqk_dependencies INTERFACE
  PkgConfig::SLEPC PkgConfig::PETSC PkgConfig::HDF5 PkgConfig::JANSSON ${CSV_LIBRARY}
  ZLIB::ZLIB LAPACK::LAPACK MPI::MPI_C m)
