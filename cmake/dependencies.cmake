# Finds what Comoving needs beside deal.II, as the target comoving_dependencies,
# and writes comoving/base/config.h.

foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} was built without ${feature}. "
      "Comoving needs MPI, p4est and Trilinos.")
  endif()
endforeach()

add_library(comoving_dependencies INTERFACE)

# Sets <name>_FOUND, and adds the library if it is there.
function(comoving_find_library name header library)
  find_path(${name}_INCLUDE_DIR ${header}
    HINTS ${${name}_DIR} ${DEAL_II_INCLUDE_DIRS}
    PATH_SUFFIXES include suitesparse include/suitesparse)
  find_library(${name}_LIBRARY ${library}
    HINTS ${${name}_DIR} ${${name}_INCLUDE_DIR}/.. ${${name}_INCLUDE_DIR}/../..
    PATH_SUFFIXES lib lib64)
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    target_include_directories(comoving_dependencies SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
    target_link_libraries(comoving_dependencies INTERFACE ${${name}_LIBRARY})
    set(${name}_FOUND TRUE PARENT_SCOPE)
  else()
    message(STATUS "${name} was not found; -D${name}_DIR=... says where it is")
    set(${name}_FOUND FALSE PARENT_SCOPE)
  endif()
endfunction()

# deal.II's FunctionParser stops at four variables; boundary data have eight.
comoving_find_library(MUPARSER muParser.h muparser)
if(NOT MUPARSER_FOUND)
  message(FATAL_ERROR "Comoving needs muParser. Pass -DMUPARSER_DIR=/path/to/muparser.")
endif()

if(COMOVING_WITH_GMSH)
  comoving_find_library(GMSH gmsh.h gmsh)
  set(COMOVING_WITH_GMSH ${GMSH_FOUND})
endif()
if(COMOVING_WITH_CHOLMOD)
  comoving_find_library(CHOLMOD cholmod.h cholmod)
  set(COMOVING_WITH_CHOLMOD ${CHOLMOD_FOUND})
endif()

find_package(Boost 1.71 REQUIRED COMPONENTS program_options serialization)
target_link_libraries(comoving_dependencies INTERFACE
  Boost::program_options Boost::serialization ${CMAKE_DL_LIBS})

configure_file(include/comoving/base/config.h.in include/comoving/base/config.h)
