# The targets `doxygen` and `update_parameter_reference`.

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
  set(DOXYGEN_PROJECT_NAME Comoving)
  set(DOXYGEN_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/doxygen)
  set(DOXYGEN_USE_MDFILE_AS_MAINPAGE README.md)
  set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
  set(DOXYGEN_IMAGE_PATH ${PROJECT_SOURCE_DIR}/doc)
  set(DOXYGEN_EXTRACT_ALL YES)
  set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
  set(DOXYGEN_USE_MATHJAX YES)
  set(DOXYGEN_QUIET YES)
  doxygen_add_docs(doxygen README.md doc include COMMENT "Writing doxygen/html/index.html")
endif()

add_custom_target(update_parameter_reference
  COMMAND comoving --print-reference > ${PROJECT_SOURCE_DIR}/doc/parameters.md
  COMMENT "Writing doc/parameters.md")
