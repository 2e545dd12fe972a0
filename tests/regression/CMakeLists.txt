# deal.II's regression tests: x.prm or x.cc, whose output must match x.output
# and x.mpirun=2.output.

find_program(NUMDIFF_EXECUTABLE numdiff)
if(NOT NUMDIFF_EXECUTABLE)
  comoving_report_missing_tool(regression numdiff)
  return()
endif()

set(TEST_TARGET comoving)
set(TEST_LIBRARIES comoving_library)
include_directories(${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include)
if(COMOVING_WERROR)
  add_compile_options(-Werror)
endif()
deal_ii_pickup_tests()

# Each of these tests calls the build tool, which must not run twice at once.
get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES
  LABELS regression RESOURCE_LOCK build_tree PROCESSORS 1 ENVIRONMENT "${COMOVING_TEST_ENVIRONMENT}")

string(TOLOWER ${CMAKE_BUILD_TYPE} flavor)
add_custom_target(update_references
  COMMAND ${CMAKE_COMMAND} -DREFERENCES=${CMAKE_CURRENT_SOURCE_DIR} -DFLAVOR=${flavor}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/update_references.cmake
  WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
  COMMENT "Taking the last outputs of the regression tests as their references")
