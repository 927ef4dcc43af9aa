# Each file unit/test_*.c is a cmocka program that runs on 1, 2 and 3 processes.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka was not found: the unit tests are left out")
  return()
endif()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE sqk_objects PkgConfig::CMOCKA)
  foreach(processes 1 2 3)
    add_test(NAME ${name}_${processes}
             COMMAND ${MPIEXEC_EXECUTABLE} --oversubscribe -n ${processes} $<TARGET_FILE:${name}>)
    set_tests_properties(${name}_${processes} PROPERTIES TIMEOUT 300 PROCESSORS ${processes})
  endforeach()
endforeach()
