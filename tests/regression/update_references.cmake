# Copies what each regression test last printed over its reference.

file(GLOB references RELATIVE ${REFERENCES} ${REFERENCES}/*.output)
foreach(reference IN LISTS references)
  string(REGEX MATCH "^[^.]*" name ${reference})
  string(REGEX MATCH "mpirun=[0-9]+" ranks ${reference})
  set(directory ${CMAKE_CURRENT_BINARY_DIR}/${name}.${FLAVOR})
  # From 9.6 on, deal.II gives serial runs a directory too.
  if(NOT ranks AND IS_DIRECTORY ${directory}/serial)
    set(ranks serial)
  endif()
  set(output ${directory}/${ranks}/output)
  if(EXISTS ${output})
    configure_file(${output} ${REFERENCES}/${reference} COPYONLY)
  else()
    message(WARNING "${reference} has no new output. Run ctest -L regression first.")
  endif()
endforeach()
