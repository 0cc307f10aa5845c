# NTL ships neither a CMake package nor, on Debian, a pkg-config file.
find_path(NTL_INCLUDE_DIR NTL/ZZ.h REQUIRED)
find_library(NTL_LIBRARY ntl REQUIRED)

add_library(hipresolve_ecckey STATIC
  conversion.cpp
  field.cpp
  key_record.cpp
  number.cpp
  verified_key.cpp)
target_include_directories(hipresolve_ecckey SYSTEM PUBLIC ${NTL_INCLUDE_DIR})
target_link_libraries(hipresolve_ecckey PUBLIC hipresolve_common ${NTL_LIBRARY})

# The commands compile with hipctl's others, so that a unity build reads CLI11 less often.
target_sources(hipctl PRIVATE
  decode_command.cpp
  encode_command.cpp
  from_key_command.cpp
  parameters_json.cpp
  record_input.cpp
  to_hip_command.cpp)
target_link_libraries(hipctl PRIVATE hipresolve_ecckey)
