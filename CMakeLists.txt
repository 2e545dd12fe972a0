cmake_minimum_required(VERSION 3.18)

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or newer was not found. Pass -DDEAL_II_DIR=/path/to/deal.II, "
    "or run ./quickstart build on Debian or Ubuntu.")
endif()

set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug")
deal_ii_initialize_cached_variables()
project(comoving VERSION 1.0.0 LANGUAGES CXX C)

option(COMOVING_WITH_GMSH "Mesh general curves and read mesh files with Gmsh, if it is found" ON)
option(COMOVING_WITH_CHOLMOD "Factorise small systems with CHOLMOD, if it is found" ON)
option(COMOVING_BUILD_TESTS "Define the tests, which ctest builds on demand" ON)
option(COMOVING_UNITY_BUILD "Compile several source files at a time" ON)
option(COMOVING_DEBUG_SYMBOLS "Compile with symbols for a debugger or profiler" OFF)
option(COMOVING_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

# Each layer uses only those before it.
set(COMOVING_LAYERS base input geometry)
foreach(layer IN LISTS COMOVING_LAYERS)
  comoving_add_layer(${layer})
endforeach()

if(COMOVING_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
