# Finds what Comoving needs beside deal.II, as the target comoving_dependencies,
# and writes comoving/base/config.h. Two versions of a library in one program
# take each other's symbols, so those that deal.II uses come first.

add_library(comoving_dependencies INTERFACE)

# Sets <name>_FOUND, and adds the library if it is there.
function(comoving_find_library name header library)
  comoving_locate_library(used_by_deal_ii ${library})
  get_filename_component(beside_deal_ii "${used_by_deal_ii}" DIRECTORY)
  find_path(${name}_INCLUDE_DIR ${header}
    HINTS ${${name}_DIR} ${deal_ii_includes}
    PATH_SUFFIXES include)
  find_library(${name}_LIBRARY ${library}
    HINTS ${${name}_DIR} ${beside_deal_ii} ${${name}_INCLUDE_DIR}/.. ${${name}_INCLUDE_DIR}/../..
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
function(comoving_find_muparser)
  comoving_find_library(MUPARSER muParser.h muparser)
  if(MUPARSER_FOUND)
    file(STRINGS ${MUPARSER_INCLUDE_DIR}/muParserDef.h line REGEX "ParserVersion *=")
    string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" found "${line}")
  endif()

  # A deal.II that has muParser but names no version of it uses its bundled copy.
  # It exports that copy's symbols, and does not install the headers.
  set(bundled 2.3.3)
  string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" needed "${DEAL_II_MUPARSER_VERSION}")
  comoving_locate_library(external muparser)
  if(DEAL_II_WITH_MUPARSER AND NOT needed AND NOT external)
    set(needed ${bundled})
  endif()

  if(needed AND MUPARSER_FOUND AND NOT found VERSION_EQUAL needed)
    set(directory ${MUPARSER_INCLUDE_DIR})
    # So that the next run searches again.
    unset(MUPARSER_INCLUDE_DIR CACHE)
    unset(MUPARSER_LIBRARY CACHE)
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} holds muParser ${needed}, but ${directory} has muParser "
      "${found}, and one program cannot use both. Install muParser ${needed} and pass "
      "-DMUPARSER_DIR=/path/to/muparser, or build deal.II against muParser ${found}.")
  elseif(NOT MUPARSER_FOUND)
    string(STRIP "muParser ${needed}" wanted)
    message(FATAL_ERROR
      "Comoving needs ${wanted}, with its headers. Pass -DMUPARSER_DIR=/path/to/muparser.")
  endif()
endfunction()

# deal.II's bundled Boost lacks parts that we use. A whole one of the same version adds them.
function(comoving_find_boost)
  set(oldest 1.71)
  comoving_locate_header(header boost/version.hpp)
  if(NOT header)
    message(FATAL_ERROR "The headers of the Boost that deal.II was built with are not installed.")
  endif()
  file(STRINGS ${header} line REGEX "define BOOST_VERSION [0-9]")
  string(REGEX MATCH "[0-9]+" number "${line}")
  math(EXPR major "${number} / 100000")
  math(EXPR minor "${number} / 100 % 1000")
  math(EXPR patch "${number} % 100")
  set(needed ${major}.${minor}.${patch})
  get_filename_component(prefix ${header}/../../.. ABSOLUTE)

  if(needed VERSION_LESS oldest)
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} uses Boost ${needed}, and Comoving needs ${oldest} or newer. "
      "Build deal.II with -DBOOST_DIR=/path/to/boost.")
  endif()
  find_package(Boost ${needed} EXACT QUIET CONFIG COMPONENTS program_options serialization
    HINTS ${BOOST_DIR} ${BOOST_ROOT} $ENV{BOOST_ROOT} ${prefix})
  if(NOT TARGET Boost::program_options OR NOT TARGET Boost::serialization)
    message(FATAL_ERROR
      "The deal.II in ${DEAL_II_PATH} uses Boost ${needed}. Comoving needs a whole Boost of that "
      "version, with the libraries program_options and serialization; deal.II's bundled copy is "
      "not enough. Pass -DBOOST_DIR=/path/to/boost, or build deal.II against the Boost that you have.")
  endif()
  target_link_libraries(comoving_dependencies INTERFACE Boost::program_options Boost::serialization)
  # Some versions of Boost's JSON parser print a note about their own use of these.
  target_compile_definitions(comoving_dependencies INTERFACE BOOST_BIND_GLOBAL_PLACEHOLDERS)
endfunction()

# From 9.8 on, deal.II accepts a Trilinos without these.
function(comoving_require_trilinos package header)
  comoving_locate_header(file ${header})
  if(NOT file)
    message(FATAL_ERROR
      "The Trilinos of the deal.II in ${DEAL_II_PATH} has no ${package}, which Comoving needs. "
      "Trilinos 17 removed it: build deal.II against Trilinos 16 or older, with ${package}.")
  endif()
endfunction()

comoving_require_trilinos(Epetra Epetra_FECrsMatrix.h)
comoving_require_trilinos(ML ml_MultiLevelPreconditioner.h)
comoving_require_trilinos(TrilinosSS trilinos_camd.h)
comoving_find_muparser()
comoving_find_boost()
target_link_libraries(comoving_dependencies INTERFACE ${CMAKE_DL_LIBS})

if(COMOVING_WITH_GMSH)
  comoving_find_library(GMSH gmsh.h gmsh)
  set(COMOVING_WITH_GMSH ${GMSH_FOUND})
endif()

configure_file(include/comoving/base/config.h.in include/comoving/base/config.h)
