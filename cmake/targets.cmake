# How Comoving's own targets are compiled.

# deal.II's unrolling of every loop and its debug symbols double the time of a
# build, and do not speed up the program.
string(REGEX REPLACE "-funroll(-all)?-loops" "" DEAL_II_CXX_FLAGS_RELEASE "${DEAL_II_CXX_FLAGS_RELEASE}")
if(NOT COMOVING_DEBUG_SYMBOLS)
  string(APPEND DEAL_II_CXX_FLAGS_RELEASE " -g0")
  # Without a debugger, a debug build is for its assertions, and may as well be quick.
  string(APPEND DEAL_II_CXX_FLAGS_DEBUG " -g0 -O1")
endif()

# deal.II names the linker that built it, which need not be here: Debian 13 only recommends mold.
string(REGEX MATCH "-fuse-ld=[^ ]+" linker_flag "${DEAL_II_LINKER_FLAGS}")
if(linker_flag)
  include(CheckLinkerFlag)
  set(CMAKE_REQUIRED_QUIET ON)
  check_linker_flag(CXX ${linker_flag} COMOVING_HAS_DEAL_II_LINKER)
  unset(CMAKE_REQUIRED_QUIET)
  if(NOT COMOVING_HAS_DEAL_II_LINKER)
    string(REPLACE ${linker_flag} "" DEAL_II_LINKER_FLAGS "${DEAL_II_LINKER_FLAGS}")
  endif()
endif()

function(comoving_setup_target target)
  deal_ii_setup_target(${target})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include)
  set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES comoving_dependencies)
  # The objects then do not depend on where the source lies, and ccache can share them.
  target_compile_options(${target} PRIVATE -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
  if(COMOVING_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()

  # Most of a file's compile time is deal.II's headers, which a unity build
  # reads once for many files.
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    UNITY_BUILD ${COMOVING_UNITY_BUILD}
    UNITY_BUILD_BATCH_SIZE 16)
  if(COMOVING_UNITY_BUILD)
    # GCC takes the included source files for headers, and objects to their private types.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endfunction()

# Compiles source/<layer>/ into the object library comoving_<layer>.
function(comoving_add_layer layer)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/${layer}/*.cc)
  add_library(comoving_${layer} OBJECT ${sources})
  comoving_setup_target(comoving_${layer})
endfunction()
