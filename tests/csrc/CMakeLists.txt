set(subjects closing_check conic elementary filter ignition_times least_distance limits link missed_burn
    model refusals stored_table targeter)
if(NOT FLIGHTCODE_CONICS_ONLY)
  list(APPEND subjects numerical_guesses)
endif()

# These fly many whole missions, which takes minutes on an emulator.
set(missions course engines filter limits navigation reports safety sites steering watch)
list(TRANSFORM missions PREPEND guidance_)
list(APPEND subjects guidance_calls guidance_memory ${missions})

if(FLIGHTCODE_PORT)
  list(APPEND subjects board)
  add_library(test_libc STATIC libc/math.c libc/stdio.c)
  target_include_directories(test_libc PUBLIC libc)
  target_link_libraries(test_libc PRIVATE flightcode_board)
  set(libc test_libc flightcode_board)
else()
  list(APPEND subjects square_root)
  set(libc m)
endif()

foreach(subject ${subjects})
  add_executable(test_${subject} test_${subject}.c)
  target_include_directories(test_${subject} PRIVATE ${PROJECT_SOURCE_DIR}/csrc)
  target_link_libraries(test_${subject} PRIVATE flightcode ${libc})
  add_test(NAME ${subject} COMMAND test_${subject})
  set_tests_properties(${subject} PROPERTIES TIMEOUT 300)
  if(FLIGHTCODE_PORT)
    # A bare-metal program has no exit status.
    set_tests_properties(${subject} PROPERTIES
      PASS_REGULAR_EXPRESSION "[1-9][0-9]* checks, 0 failed")
  endif()
endforeach()
set_tests_properties(${missions} PROPERTIES LABELS missions)
if(FLIGHTCODE_PORT)
  set_tests_properties(${missions} PROPERTIES TIMEOUT 1800)
endif()
