# Each file unit/test_*.c is a cmocka program that runs on 1, 2 and 3 processes.
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka was not found: the unit tests are left out")
  return()
endif()

# Open MPI and PETSc are built without frame pointers, so only the slow unwinder sees the callers that leaks.supp names.
set(test_settings
  ASAN_OPTIONS=detect_leaks=1:fast_unwind_on_malloc=0
  LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/unit/leaks.supp:print_suppressions=0
  UBSAN_OPTIONS=print_stacktrace=1
  SQK_ASSERTIONS=1)

# add_parallel_test(NAME PROGRAM [ARGUMENTS])
function(add_parallel_test name program)
  foreach(processes 1 2 3)
    add_test(NAME ${name}_${processes}
             COMMAND ${MPIEXEC_EXECUTABLE} --oversubscribe -n ${processes} $<TARGET_FILE:${program}> ${ARGN})
    set_tests_properties(${name}_${processes} PROPERTIES TIMEOUT 300 PROCESSORS ${processes}
                                                         ENVIRONMENT "${test_settings}")
  endforeach()
endfunction()

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  if(name STREQUAL test_library)
    # It links as a user's program does, and so can reach nothing but sqk.h.
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
    target_link_libraries(${name} PRIVATE sqk PkgConfig::PETSC m PkgConfig::CMOCKA)
    add_parallel_test(${name}_in_petsc ${name} -caller_starts_petsc)
  else()
    target_link_libraries(${name} PRIVATE sqk_objects PkgConfig::CMOCKA)
  endif()
  add_parallel_test(${name} ${name})
endforeach()

if(SQK_SANITIZE)
  add_executable(planted_leak unit/planted_leak.c)
  target_link_libraries(planted_leak PRIVATE sqk)
  add_test(NAME planted_leak COMMAND planted_leak)
  set_tests_properties(planted_leak PROPERTIES ENVIRONMENT "${test_settings}"
                                               PASS_REGULAR_EXPRESSION "Direct leak.* in ProblemCreate")
endif()
