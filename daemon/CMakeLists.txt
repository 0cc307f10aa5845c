set(interface_file ${CMAKE_CURRENT_SOURCE_DIR}/server/control/org.hipresolve.Resolver.varlink)
file(READ ${interface_file} interface_text)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${interface_file})
configure_file(server/control/interface_text.h.in interface_text.h @ONLY)

# The logic, which has no sockets and no clock of its own.
add_library(hipresolve_resolver STATIC
  dns/message.cpp
  dns/question.cpp
  dns/reply.cpp
  dns/search_list.cpp
  handoff/claims.cpp
  handoff/lsi_registry.cpp
  handoff/mapping_table.cpp
  loop/scheduler.cpp
  resolver/address_lookups.cpp
  resolver/answer.cpp
  resolver/asking_ahead.cpp
  resolver/cache.cpp
  resolver/candidate_lookup.cpp
  resolver/duty.cpp
  resolver/fallback_log.cpp
  resolver/hand_off.cpp
  resolver/hip_wait.cpp
  resolver/inquiry.cpp
  resolver/kept_names.cpp
  resolver/known_hip_names.cpp
  resolver/locator_search.cpp
  resolver/lookup.cpp
  resolver/outcome.cpp
  resolver/peer_memory.cpp
  resolver/plain_addresses.cpp
  resolver/policy.cpp
  resolver/querier.cpp
  resolver/recent_peers.cpp
  resolver/refresher.cpp
  resolver/resolution.cpp
  resolver/resolver.cpp
  resolver/search_walk.cpp
  resolver/wildcard_check.cpp
  server/listener/address_hints.cpp
  server/listener/dns_responder.cpp
  server/listener/dns_response.cpp
  server/listener/forwarder.cpp
  server/listener/search_stopper.cpp
  server/nss/race_guard.cpp
  server/packet_cache.cpp)
target_link_libraries(hipresolve_resolver
  PUBLIC hipresolve_common absl::flat_hash_map absl::flat_hash_set absl::node_hash_map
         spdlog::spdlog)

add_library(hipresolve_system STATIC
  dns/channel.cpp
  dns/dns_client.cpp
  dns/exchange.cpp
  dns/resolv_conf.cpp
  dns/resolved_bus.cpp
  dns/transaction.cpp
  handoff/command_template.cpp
  handoff/configured_stacks.cpp
  handoff/exec_ledger.cpp
  handoff/exec_stack.cpp
  handoff/file_formats.cpp
  handoff/file_rewrite.cpp
  handoff/file_stack.cpp
  handoff/mapping_json.cpp
  handoff/openhip_stack.cpp
  logging.cpp
  loop/address_monitor.cpp
  loop/child_process.cpp
  loop/event_loop.cpp
  loop/socket_set.cpp
  machine/machine.cpp
  machine/machine_watcher.cpp
  machine/network_monitor.cpp
  settings/settings.cpp
  settings/toml_depth.cpp
  settings/toml_reader.cpp
  state/journal.cpp
  state/journal_format.cpp
  state/journal_writer.cpp
  state/rules_file.cpp)
target_link_libraries(hipresolve_system
  PUBLIC hipresolve_resolver hipresolve_posix PkgConfig::cares PkgConfig::systemd
         nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus Threads::Threads)
# Newer c-ares deprecates ares_send() in favour of calls that 1.18 lacks.
target_compile_definitions(hipresolve_system PRIVATE CARES_NO_DEPRECATED)

add_library(hipresolve_server STATIC
  daemon.cpp
  server/acceptor.cpp
  server/client_credentials.cpp
  server/control/control_methods.cpp
  server/control/control_replies.cpp
  server/control/control_server.cpp
  server/control/monitors.cpp
  server/control/subscription.cpp
  server/control/varlink_connection.cpp
  server/control/varlink_request.cpp
  server/listener/datagram_batch.cpp
  server/listener/dns_listener.cpp
  server/nss/nss_server.cpp
  server/runtime_directory.cpp
  server/stream.cpp)
target_include_directories(hipresolve_server PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(hipresolve_server PUBLIC hipresolve_system)

add_executable(hipresolved main.cpp)
target_link_libraries(hipresolved PRIVATE hipresolve_server CLI11::CLI11)
# Only option parsing; optimising it for speed would just slow the build.
target_compile_options(hipresolved PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

install(TARGETS hipresolved DESTINATION ${CMAKE_INSTALL_SBINDIR})
install(FILES ${interface_file} DESTINATION ${CMAKE_INSTALL_DATADIR}/varlink/interfaces)
