add_library(hipresolve_probe STATIC
  encapsulation.cpp
  exchange.cpp
  greeting.cpp
  hip_socket.cpp
  packet.cpp
  probe.cpp
  proof.cpp
  signature.cpp)
target_link_libraries(hipresolve_probe PUBLIC hipresolve_posix nlohmann_json::nlohmann_json)

# The command compiles with hipctl's others, so that a unity build reads CLI11 less often.
target_sources(hipctl PRIVATE command.cpp)
target_link_libraries(hipctl PRIVATE hipresolve_probe)
