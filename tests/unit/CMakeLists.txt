# One GoogleTest program for each layer, linked against that layer and those
# before it, so that a dependency in the wrong direction fails to link.

find_package(GTest QUIET)
if(NOT GTest_FOUND)
  comoving_report_missing_tool(unit GoogleTest)
  return()
endif()

# Suites whose name starts with Parallel also run on three ranks.
function(comoving_has_parallel_suite result)
  foreach(source IN LISTS ARGN)
    file(READ ${source} text)
    if(text MATCHES "TEST(_F|_P)?\\([ \n]*Parallel")
      set(${result} TRUE PARENT_SCOPE)
      return()
    endif()
  endforeach()
  # An edit may add the first one.
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(${result} FALSE PARENT_SCOPE)
endfunction()

add_library(unit_main OBJECT EXCLUDE_FROM_ALL support/main.cc)
comoving_setup_target(unit_main)
target_link_libraries(unit_main GTest::gtest)

set(objects $<TARGET_OBJECTS:unit_main>)
foreach(layer IN LISTS COMOVING_LAYERS)
  list(APPEND objects $<TARGET_OBJECTS:comoving_${layer}>)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cc)
  if(NOT sources)
    continue()
  endif()

  add_executable(test_${layer} EXCLUDE_FROM_ALL ${sources} ${objects})
  comoving_setup_target(test_${layer})
  target_include_directories(test_${layer} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(test_${layer} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(test_${layer} GTest::gtest)
  add_dependencies(test_programs test_${layer})

  add_test(NAME unit/${layer} COMMAND test_${layer} --gtest_brief=1)
  set(tests unit/${layer})
  comoving_has_parallel_suite(is_parallel ${sources})
  if(is_parallel)
    add_test(NAME unit/${layer}.mpirun=3
      COMMAND ${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG} 3
        $<TARGET_FILE:test_${layer}> --gtest_brief=1 --gtest_filter=Parallel*:*/Parallel*)
    list(APPEND tests unit/${layer}.mpirun=3)
  endif()
  set_tests_properties(${tests} PROPERTIES
    LABELS unit TIMEOUT 600 FIXTURES_REQUIRED test_programs
    ENVIRONMENT "${COMOVING_TEST_ENVIRONMENT}")
endforeach()
