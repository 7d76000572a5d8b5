# Finds what no Python package can supply, or stops with the command that installs it.

include(CheckLanguage)
check_language(Fortran)
find_path(SINGINT_GSL_INCLUDE_DIR gsl/gsl_qrng.h)
# The archive is preferred: the library then runs where there is no GSL.
find_library(SINGINT_GSL_LIBRARY NAMES libgsl.a gsl)
find_library(SINGINT_CBLAS_LIBRARY NAMES libgslcblas.a gslcblas)

set(missing "")
if(NOT CMAKE_Fortran_COMPILER)
  list(APPEND missing gfortran)
  unset(CMAKE_Fortran_COMPILER CACHE) # so that the next attempt looks again
endif()
if(NOT (SINGINT_GSL_INCLUDE_DIR AND SINGINT_GSL_LIBRARY AND SINGINT_CBLAS_LIBRARY))
  list(APPEND missing gsl)
endif()

if(missing)
  execute_process(COMMAND sh ${PROJECT_SOURCE_DIR}/tools/system-packages.sh line ${missing}
                  OUTPUT_VARIABLE line)
  list(JOIN missing " and " names)
  message(FATAL_ERROR "Building singint needs ${names}. Run this, then try again:\n  ${line}")
endif()
