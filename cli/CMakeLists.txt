add_executable(hipctl
  cache.cpp
  control_client.cpp
  doctor.cpp
  flush.cpp
  log_level.cpp
  main.cpp
  mappings.cpp
  monitor.cpp
  nsswitch.cpp
  output.cpp
  query.cpp
  reload.cpp
  stats.cpp
  status.cpp)
target_link_libraries(hipctl PRIVATE hipresolve_posix CLI11::CLI11 nlohmann_json::nlohmann_json)
# Nearly all of this is option parsing and printing; optimising for speed only slows the build.
target_compile_options(hipctl PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
install(TARGETS hipctl)

add_subdirectory(publish)
add_subdirectory(ecckey)
