# Each test_*.py runs the program as a user would.

# The system's own Python is the one that has Debian's VTK.
find_program(COMOVING_PYTHON python3 HINTS /usr/bin)
if(NOT COMOVING_PYTHON)
  comoving_report_missing_tool(system python3 long)
  return()
endif()

set(environment ${COMOVING_TEST_ENVIRONMENT}
  COMOVING=$<TARGET_FILE:comoving>
  COMOVING_BUILD=${PROJECT_BINARY_DIR}
  MPIEXEC=${DEAL_II_MPIEXEC}
  PYTHONDONTWRITEBYTECODE=1)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
list(TRANSFORM modules REPLACE "^test_(.*)\\.py$" "\\1")
foreach(module IN LISTS modules)
  add_test(NAME system/${module}
    COMMAND ${COMOVING_PYTHON} run.py test_${module}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(system/${module} PROPERTIES
    LABELS system TIMEOUT 1200 ENVIRONMENT "${environment}")
endforeach()

# CI runs these after the README's tests.
set_tests_properties(
  system/gallery system/accuracy system/tori system/configuration system/long_runs system/tutorial
  system/walls system/wall_corners system/wall_files system/axisymmetry
  system/multistep system/installation system/endings
  system/laws system/wells system/two_phases system/stefan system/topology system/any_shape
  PROPERTIES LABELS long TIMEOUT 2400)

# The examples in CONTRIBUTING.md, as a library that the program can load.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md)
file(READ ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md guide)
string(REPLACE "\n```cpp\n" "\n*/\n" guide "${guide}")
string(REPLACE "\n```\n" "\n/*\n" guide "${guide}")
file(CONFIGURE OUTPUT contributing.cc CONTENT "/*\n@guide@*/\n" @ONLY)
add_library(contributing MODULE EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/contributing.cc)
comoving_setup_target(contributing)
target_link_libraries(contributing comoving_library)
add_dependencies(test_programs contributing)
set_tests_properties(system/contributing PROPERTIES FIXTURES_REQUIRED test_programs)
