# What `cmake --install` puts where. Installed files find each other by relative paths, so the tree can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

find_program(SQK_PYTHON python3 HINTS /usr/bin DOC "The Python that runs sqk-plot")
set(SQK_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python module goes, below the prefix")
set(staged ${PROJECT_BINARY_DIR}/staged)

function(path_between variable from to)
  get_filename_component(from "${from}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  get_filename_component(to "${to}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
  file(RELATIVE_PATH path "${from}" "${to}")
  set(${variable} "${path}" PARENT_SCOPE)
endfunction()

# The link path keeps a site's PETSc and MPI within reach when their modules are not loaded.
path_between(bin_to_lib ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR})
set_target_properties(sqk_command PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(sqk sqk_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS sqk_command)
install(TARGETS sqk EXPORT sqk INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/sqk.h TYPE INCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/sqk)
write_basic_package_version_file(${staged}/sqkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT sqk NAMESPACE sqk:: FILE sqkTargets.cmake DESTINATION ${package_dir})
install(FILES cmake/sqkConfig.cmake ${staged}/sqkConfigVersion.cmake DESTINATION ${package_dir})

path_between(pkgconfig_to_include ${CMAKE_INSTALL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_INCLUDEDIR})
list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_flags)
list(JOIN mpi_flags " " mpi_flags)
list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
configure_file(cmake/sqk.pc.in ${staged}/sqk.pc @ONLY)
install(FILES ${staged}/sqk.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# One sqk-plot for the build folder and one to install.
set(python "${SQK_PYTHON}")
if(NOT SQK_PYTHON)
  set(python "/usr/bin/env python3")
endif()
set(module_dir ${PROJECT_SOURCE_DIR}/python)
configure_file(python/sqk-plot.in ${PROJECT_BINARY_DIR}/sqk-plot @ONLY)
path_between(module_dir ${CMAKE_INSTALL_BINDIR} ${SQK_PYTHON_DIR})
configure_file(python/sqk-plot.in ${staged}/sqk-plot @ONLY)
install(PROGRAMS ${staged}/sqk-plot TYPE BIN)
install(DIRECTORY python/sqk DESTINATION ${SQK_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)

add_custom_command(OUTPUT ${staged}/sqk.1
  COMMAND ${CMAKE_COMMAND} -DSQK=$<TARGET_FILE:sqk_command> -DVERSION=${PROJECT_VERSION} -DPAGE=${staged}/sqk.1
          -P ${PROJECT_SOURCE_DIR}/cmake/ManPage.cmake
  DEPENDS sqk_command cmake/ManPage.cmake cmake/sqk.1.in VERBATIM)
# All that is installed, without the tests.
add_custom_target(sqk_product ALL DEPENDS ${staged}/sqk.1)
install(FILES ${staged}/sqk.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(DIRECTORY configs jobs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/sqk USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
