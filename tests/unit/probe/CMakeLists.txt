add_unit_test(probe
  SOURCES captured_packets_test.cpp signature_test.cpp
  LIBRARIES hipresolve_probe)
