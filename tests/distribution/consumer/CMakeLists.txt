# A user's project: builds and runs the examples against an installed singint.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES C Fortran)

find_package(singint 0.1 REQUIRED)

enable_testing()
file(GLOB sources ../../../examples/*.c ../../../examples/*.f90)
foreach(source IN LISTS sources)
  cmake_path(GET source FILENAME name)
  add_executable(${name}.out ${source})
  target_link_libraries(${name}.out PRIVATE singint::singint m)
  add_test(NAME ${name} COMMAND ${name}.out)
endforeach()
