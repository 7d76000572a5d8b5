# Each test_*.c and test_*.f90 in native/ and unit/ is a program, run in this folder, that exits
# nonzero on failure. Any other source there is shared among them.

file(GLOB programs CONFIGURE_DEPENDS native/test_*.c native/test_*.f90 unit/test_*.c)
file(GLOB shared CONFIGURE_DEPENDS native/*.c native/*.f90 unit/*.c)
list(REMOVE_ITEM shared ${programs})

add_library(test_support STATIC ${shared} $<TARGET_OBJECTS:singint_objects>)
target_link_libraries(test_support PUBLIC singint_objects)
target_include_directories(test_support PUBLIC native)

add_custom_target(native_tests)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES Fortran_MODULE_DIRECTORY ${name}_modules)
  add_dependencies(native_tests ${name})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests)
  set_tests_properties(${name} PROPERTIES TIMEOUT 600)
  # ThreadSanitizer is slow, and is kept for the programs that run threads side by side.
  file(STRINGS ${source} threading REGEX "pthread_join")
  if(threading)
    set_tests_properties(${name} PROPERTIES LABELS threads)
  endif()
endforeach()

foreach(function malloc calloc realloc aligned_alloc free pthread_create)
  target_link_options(test_allocation PRIVATE LINKER:--wrap=${function})
endforeach()

add_subdirectory(support/watch)
