# Finds HDF5, a site's before the system's, and makes the target sqk_hdf5.
#
# CMake's FindHDF5 does not read PKG_CONFIG_PATH, and takes a compiler wrapper or CMake package of the system's before a
# site's prefix that has neither. So each place is searched in full before the next. The first search that succeeds
# caches SQK_HDF5_INCLUDE_DIRS, SQK_HDF5_FLAGS and SQK_HDF5_LIBRARIES, and the later ones then do nothing.

set(oldest_hdf5 1.10.7)
set(hdf5_library_folders lib lib64 lib/${CMAKE_LIBRARY_ARCHITECTURE})

function(keep_hdf5 include_dirs flags libraries)
  set(SQK_HDF5_INCLUDE_DIRS "${include_dirs}" CACHE INTERNAL "")
  set(SQK_HDF5_FLAGS "${flags}" CACHE INTERNAL "")
  set(SQK_HDF5_LIBRARIES "${libraries}" CACHE INTERNAL "")
endfunction()

# Takes the first of the modules, which are names or paths of .pc files, that pkg-config can use.
function(search_hdf5_modules)
  if(SQK_HDF5_LIBRARIES OR ARGC EQUAL 0)
    return()
  endif()
  # FindPkgConfig would answer from its cache.
  unset(HDF5_FOUND CACHE)
  unset(pkgcfg_lib_HDF5_hdf5 CACHE)
  pkg_search_module(HDF5 QUIET ${ARGN})
  if(HDF5_FOUND)
    keep_hdf5("${HDF5_INCLUDE_DIRS}" "${HDF5_CFLAGS_OTHER}" "${HDF5_LINK_LIBRARIES}")
  endif()
endfunction()

# Debian names the file after the MPI, and some builds after the version.
function(search_hdf5_pkgconfig_folder folder)
  foreach(pattern hdf5-openmpi.pc hdf5.pc hdf5-[0-9]*.pc)
    file(GLOB modules "${folder}/${pattern}")
    search_hdf5_modules(${modules})
  endforeach()
endfunction()

# The arguments tell find_path and find_library where to look.
function(search_hdf5_files)
  if(SQK_HDF5_LIBRARIES)
    return()
  endif()
  find_path(hdf5_header_dir hdf5.h ${ARGN} PATH_SUFFIXES include)
  find_library(hdf5_library hdf5 ${ARGN} PATH_SUFFIXES ${hdf5_library_folders})
  if(hdf5_header_dir AND hdf5_library)
    # A static HDF5 needs dlopen for its plug-ins.
    keep_hdf5("${hdf5_header_dir}" "" "${hdf5_library};${CMAKE_DL_LIBS}")
  endif()
  unset(hdf5_header_dir CACHE)
  unset(hdf5_library CACHE)
endfunction()

function(search_hdf5_prefix prefix)
  foreach(folder ${hdf5_library_folders} share)
    search_hdf5_pkgconfig_folder("${prefix}/${folder}/pkgconfig")
  endforeach()
  search_hdf5_files(PATHS "${prefix}" NO_DEFAULT_PATH)
endfunction()

# To take another HDF5 than the one that was named would hide a mistake.
function(require_hdf5_at name place)
  unset(SQK_HDF5_LIBRARIES CACHE)
  search_hdf5_prefix("${place}")
  # To modules HDF5_DIR is the prefix; to CMake it is the folder of the package's files.
  if(place MATCHES "/cmake(/hdf5[^/]*)?/?$")
    string(REGEX REPLACE "(/(lib|lib64|share))?/cmake(/hdf5[^/]*)?/?$" "" prefix "${place}")
    search_hdf5_prefix("${prefix}")
  endif()
  if(NOT SQK_HDF5_LIBRARIES)
    message(FATAL_ERROR "${name} is ${place}, which holds no HDF5: sqk needs include/hdf5.h and lib/libhdf5 there.")
  endif()
endfunction()

function(search_hdf5_everywhere)
  file(TO_CMAKE_PATH "$ENV{PKG_CONFIG_PATH}" pkgconfig_folders)
  foreach(folder ${pkgconfig_folders})
    search_hdf5_pkgconfig_folder("${folder}")
  endforeach()
  # PETSc's prefix has the HDF5 that PETSc was told to download.
  file(TO_CMAKE_PATH "$ENV{CMAKE_PREFIX_PATH}" prefixes)
  foreach(prefix ${CMAKE_PREFIX_PATH} ${prefixes} ${PETSC_PREFIX})
    search_hdf5_prefix("${prefix}")
  endforeach()
  search_hdf5_modules(hdf5-openmpi hdf5)
  search_hdf5_files()
  if(NOT SQK_HDF5_LIBRARIES)
    message(FATAL_ERROR "HDF5 was not found. Set HDF5_ROOT to the folder that holds include/hdf5.h and lib/libhdf5.")
  endif()
endfunction()

function(require_recent_hdf5)
  find_file(hdf5_version_header H5public.h HINTS ${SQK_HDF5_INCLUDE_DIRS}
            NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH REQUIRED)
  file(STRINGS "${hdf5_version_header}" version REGEX "^#define H5_VERS_(MAJOR|MINOR|RELEASE)[ \t]")
  unset(hdf5_version_header CACHE)
  string(REGEX MATCHALL "H5_VERS_[A-Z]+[ \t]+[0-9]+" version "${version}")
  list(TRANSFORM version REPLACE "^H5_VERS_[A-Z]+[ \t]+" "")
  list(JOIN version . version)
  list(GET SQK_HDF5_LIBRARIES 0 library)
  if(version VERSION_LESS oldest_hdf5)
    unset(SQK_HDF5_LIBRARIES CACHE)
    message(FATAL_ERROR "${library} is HDF5 ${version}, and sqk needs ${oldest_hdf5} or later. Set HDF5_ROOT to one.")
  endif()
  message(STATUS "Using HDF5 ${version}: ${library}")
endfunction()

if(HDF5_ROOT)
  require_hdf5_at(HDF5_ROOT "${HDF5_ROOT}")
elseif(HDF5_DIR)
  require_hdf5_at(HDF5_DIR "${HDF5_DIR}")
elseif(NOT "$ENV{HDF5_ROOT}" STREQUAL "")
  require_hdf5_at(HDF5_ROOT "$ENV{HDF5_ROOT}")
elseif(NOT "$ENV{HDF5_DIR}" STREQUAL "")
  require_hdf5_at(HDF5_DIR "$ENV{HDF5_DIR}")
else()
  search_hdf5_everywhere()
endif()
require_recent_hdf5()

add_library(sqk_hdf5 INTERFACE IMPORTED)
target_include_directories(sqk_hdf5 INTERFACE ${SQK_HDF5_INCLUDE_DIRS})
target_compile_options(sqk_hdf5 INTERFACE ${SQK_HDF5_FLAGS})
target_link_libraries(sqk_hdf5 INTERFACE ${SQK_HDF5_LIBRARIES})
