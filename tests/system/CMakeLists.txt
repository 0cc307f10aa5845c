# Debian's own Python, because that is the one that sees Debian's pytest and dnspython.
find_program(SYSTEM_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

add_executable(probe probe.cpp)
target_link_libraries(probe PRIVATE hipresolve_checks)
add_executable(soak_client soak_client.cpp)
target_link_libraries(soak_client PRIVATE hipresolve_checks)
if(HIPRESOLVE_SANITIZE)
  add_nss_module(nss_hip_sanitized ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/sanitized)
  target_link_libraries(nss_hip_sanitized PRIVATE hipresolve_checks)
endif()

# One sandbox for each file, so that files can run side by side.
file(GLOB test_files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS test_files)
  string(REGEX REPLACE ".*/test_(.*)\\.py" "system.\\1" name ${file})
  add_test(NAME ${name}
    COMMAND ${PROJECT_SOURCE_DIR}/scripts/sandbox ${PROJECT_BINARY_DIR}
            ${SYSTEM_PYTHON} -m pytest -q -rs --tb=short -p no:cacheprovider ${file})
  # A file counts as skipped only if none of its tests ran.
  set_tests_properties(${name} PROPERTIES
    LABELS system TIMEOUT 600 SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
endforeach()
