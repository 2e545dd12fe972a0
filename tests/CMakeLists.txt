# Open MPI refuses by default to run as root, or more ranks than cores. Version 5
# also complains on stderr of some virtual networks, which ranks on one machine do not need.
set(COMOVING_TEST_ENVIRONMENT
  OMPI_MCA_btl=self,vader
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_mpi_yield_when_idle=1
  PRTE_MCA_hwloc_default_binding_policy=none
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)

# The test programs are not part of a plain build; ctest builds them first.
add_custom_target(test_programs)
add_test(NAME build_test_programs
  COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target test_programs)
set_tests_properties(build_test_programs PROPERTIES FIXTURES_SETUP test_programs RUN_SERIAL ON)

# Stands in for the tests that lack a tool, and fails, so that they cannot be missed.
function(comoving_report_missing_tool label tool)
  set(text "${tool} was not found, so the ${label} tests cannot run. Install it, and run cmake again.")
  message(STATUS ${text})
  add_test(NAME ${label}/needs_${tool} COMMAND ${CMAKE_COMMAND} -E echo ${text})
  set_tests_properties(${label}/needs_${tool} PROPERTIES LABELS "${label};${ARGN}" WILL_FAIL ON)
endfunction()

add_subdirectory(unit)
add_subdirectory(regression)
add_subdirectory(system)
