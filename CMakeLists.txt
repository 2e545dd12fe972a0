cmake_minimum_required(VERSION 3.18)

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND AND deal.II_CONSIDERED_VERSIONS)
  list(GET deal.II_CONSIDERED_VERSIONS 0 version)
  message(FATAL_ERROR
    "Comoving needs deal.II 9.4 or newer, but found ${version}. Install a newer one, as "
    "doc/clusters.md says, and set the environment variable DEAL_II_DIR to its directory.")
elseif(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or newer was not found. Pass -DDEAL_II_DIR=/path/to/deal.II, "
    "or run ./quickstart build on Debian or Ubuntu.")
endif()

set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug")
deal_ii_initialize_cached_variables()
project(comoving VERSION 1.1.0 LANGUAGES CXX C)

option(COMOVING_WITH_GMSH "Mesh general curves and read mesh files with Gmsh, if it is found" ON)
option(COMOVING_BUILD_TESTS "Define the tests, which ctest builds on demand" ON)
option(COMOVING_UNITY_BUILD "Compile several source files at a time" ON)
option(COMOVING_DEBUG_SYMBOLS "Compile with symbols for a debugger or profiler" OFF)
option(COMOVING_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/deal_ii.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

# Each layer uses only those before it.
set(COMOVING_LAYERS base numerics input formats geometry mesh solvers models schemes output report driver)
foreach(layer IN LISTS COMOVING_LAYERS)
  comoving_add_layer(${layer})
endforeach()
target_compile_options(comoving_solvers PRIVATE -fopenmp-simd)
# Mending a curved mesh is all short loops over tensors, which -O2 leaves rolled up.
set_source_files_properties(source/geometry/cells/optimiser.cc PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

add_library(comoving_library SHARED)
foreach(layer IN LISTS COMOVING_LAYERS)
  target_sources(comoving_library PRIVATE $<TARGET_OBJECTS:comoving_${layer}>)
endforeach()
comoving_setup_target(comoving_library)
set_target_properties(comoving_library PROPERTIES
  OUTPUT_NAME comoving
  EXPORT_NAME comoving
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

add_executable(comoving source/main.cc)
comoving_setup_target(comoving)
target_link_libraries(comoving comoving_library)

include(cmake/install.cmake)
include(cmake/documentation.cmake)
add_subdirectory(contrib/benchmarking)

if(COMOVING_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
