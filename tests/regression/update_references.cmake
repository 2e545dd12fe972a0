# Copies what each regression test last printed over its reference.

file(GLOB references RELATIVE ${REFERENCES} ${REFERENCES}/*.output)
foreach(reference IN LISTS references)
  string(REGEX MATCH "^[^.]*" name ${reference})
  string(REGEX MATCH "mpirun=[0-9]+" ranks ${reference})
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.${FLAVOR}/${ranks}/output)
  if(EXISTS ${output})
    configure_file(${output} ${REFERENCES}/${reference} COPYONLY)
  else()
    message(WARNING "${reference} has no new output. Run ctest -L regression first.")
  endif()
endforeach()
